# The scenario as it was run, with its overrides. `netmend verify` checks it.
name: Network run
version: 1
description: Two hubs and their customers, with scripted, targeted and random failures. Synthetic.
synthetic: true
seed: 4
clock: {start: '08:00', end: '18:00'}
network: {links: links.csv, two_way: true}
failures:
- {at: '09:00', node: HUB1, for: 2h}
- at: 12:00
  link: [HUB1, HUB2]
  for: 20m
- {at: '13:00', top: 1, by: random, effect: cannot_receive, for: 30m}
- at: 14:00
  node: [A, D]
  effect: cannot_send
  mtbf: 3h
  mttr: 15m
repair:
  mode: apply
  lead_time: 30m
  cost: {fixed: 5}
  critical: 1
  harden: links
limits:
- {measure: longest_split, max: 1h}
- {measure: diameter, max: 4}
- {preset: pfmi-17-recovery}
files: {links.csv: inputs/links.csv}
