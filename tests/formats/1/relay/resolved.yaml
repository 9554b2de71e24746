# The scenario as it was run, with its overrides. `netmend verify` checks it.
name: Relay run
version: 1
description: A short microwave route with a fibre beside it, under storms and a lost tower. Synthetic.
synthetic: true
seed: 2
clock: {duration: 3d}
network: {nodes: nodes.csv, links: links.csv, two_way: true}
metrics: {distance: latency}
routes:
- {name: west-east, from: WEST, to: EAST, budget: 0.7ms}
failures:
- at: 2h
  storm:
    radius: 20km
    rate: 80
    speed: 40
    track:
    - [40.5, -86.3]
    - [41.6, -86.2]
- storm:
    radius: [10km, 25km]
    rate: [40, 90]
    speed: 30
  mtbf: 20h
  mttr: 2h
- {at: 30h, node: T2, for: 4h}
repair:
  two_way: true
  candidates: {within: 90km}
limits:
- {measure: share_within_budget, min: 99%}
- {measure: worst_latency, max: 1ms}
files: {nodes.csv: inputs/nodes.csv, links.csv: inputs/links.csv}
