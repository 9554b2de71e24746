# Synthetic: the towers are made up.
version: 2
name: The best three hops
description: Which three new hops do most for a microwave route under rain and tower failures? Synthetic.
synthetic: true
seed: 1
clock: {duration: 1y}

network:
  two_way: true
  nodes: towers.csv
  links: hops.csv

routes:
  - {name: west-east, from: WEST, to: EAST, budget: 1.75ms}

failures:
  - {name: rain, weather: {r001: 40}}
  - {name: power, where: {kind: tower}, mtbf: 200d, mttr: 4h}
  - {name: ice, node: [T04, T09], mtbf: 90d, mttr: 6h}

repair:
  candidates: {within: 70km}

study: {runs: 50}

plan:
  budget: 3            # hops, since they have no costs
  improve: share_within_budget
