# The scenario as it was run, with its overrides. `netmend verify` checks it.
name: Liquidity sink
version: 2
description: The largest bank still receives but cannot send, and drains the others. Synthetic.
synthetic: true
seed: 3
clock: {start: '08:00', end: '18:00'}
network:
  two_way: true
  links:
  - [RTGS, ASH]
  - [RTGS, BAY]
  - [RTGS, BOX]
  - [RTGS, ELM]
  - [RTGS, FIG]
  - [RTGS, FIR]
  - [RTGS, OAK]
  - [RTGS, YEW]
settlement:
  system: RTGS
  currency: EUR
  generate: {count: 2000, median: 250000}
  liquidity: 100%
  gridlock: {every: 30m}
failures:
- {at: '10:00', top: 1, by: value_sent, effect: cannot_send}
repair: {mode: off}
