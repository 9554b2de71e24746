version: 1
name: Settlement run
description: Two days of a small gross system, with a halt, cuts and late payers. Synthetic.
synthetic: true
clock: {start: "2026-03-02 08:00", end: "2026-03-03 19:00"}
network:
  nodes: nodes.csv
  links: [[RTGS, ASH], [RTGS, ELM], [RTGS, OAK], [OAK, IVY]]
  two_way: true
settlement:
  payments: payments.csv
  currency: EUR
  system: RTGS
  offsetting: true
  gridlock: {every: 2h}
  close: "17:00"
  late_close: "18:00"
failures:
  - {at: "2026-03-02 09:00", node: ELM, effect: cut_balance, cut: 50%, for: 3h}
  - {at: "2026-03-02 10:00", node: ASH, effect: cut_credit, cut: 100%, for: 2h}
  - {at: "2026-03-02 16:00", node: RTGS, for: 90m}
  - {at: "2026-03-03 09:00", node: ELM, effect: delay, delay: 1h, for: 2h}
  - {at: "2026-03-03 11:00", top: 1, by: value_sent, effect: cannot_send, reaction: 3h}
limits:
  - {preset: pfmi-17-end-of-day}
  - {preset: dora-value}
  - {measure: throughput_4h, min: 20%}
  - {measure: baseline.unsettled_count, max: 0}
