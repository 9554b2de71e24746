# Synthetic: the towers are made up.
version: 2
name: The best three hops
description: Which three new hops do most for a microwave route under rain and tower failures? Synthetic.
synthetic: true
seed: 1
clock: {duration: 1y}

network:
  two_way: true
  nodes:
    - {id: WEST, lat: 41.5, lon: -88.0}
    - {id: EAST, lat: 41.5, lon: -82.6}
    - {id: T01, kind: tower, lat: 41.43, lon: -87.70}
    - {id: T02, kind: tower, lat: 41.47, lon: -87.33}
    - {id: T03, kind: tower, lat: 41.39, lon: -86.93}
    - {id: T04, kind: tower, lat: 41.61, lon: -86.52}
    - {id: T05, kind: tower, lat: 41.57, lon: -86.24}
    - {id: T06, kind: tower, lat: 41.51, lon: -85.87}
    - {id: T07, kind: tower, lat: 41.41, lon: -85.54}
    - {id: T08, kind: tower, lat: 41.43, lon: -85.06}
    - {id: T09, kind: tower, lat: 41.59, lon: -84.72}
    - {id: T10, kind: tower, lat: 41.58, lon: -84.44}
    - {id: T11, kind: tower, lat: 41.45, lon: -84.02}
    - {id: T12, kind: tower, lat: 41.56, lon: -83.63}
    - {id: T13, kind: tower, lat: 41.60, lon: -83.38}
    - {id: T14, kind: tower, lat: 41.53, lon: -82.94}
  links:
    - {from: WEST, to: T01, frequency_ghz: 11, fade_margin_db: 35, polarisation: V}
    - {from: T01, to: T02, frequency_ghz: 11, fade_margin_db: 35, polarisation: V}
    - {from: T02, to: T03, frequency_ghz: 11, fade_margin_db: 35, polarisation: V}
    - {from: T03, to: T04, frequency_ghz: 11, fade_margin_db: 35, polarisation: V}
    - {from: T04, to: T05, frequency_ghz: 11, fade_margin_db: 35, polarisation: V}
    - {from: T05, to: T06, frequency_ghz: 11, fade_margin_db: 35, polarisation: V}
    - {from: T06, to: T07, frequency_ghz: 11, fade_margin_db: 35, polarisation: V}
    - {from: T07, to: T08, frequency_ghz: 11, fade_margin_db: 35, polarisation: V}
    - {from: T08, to: T09, frequency_ghz: 11, fade_margin_db: 35, polarisation: V}
    - {from: T09, to: T10, frequency_ghz: 11, fade_margin_db: 35, polarisation: V}
    - {from: T10, to: T11, frequency_ghz: 11, fade_margin_db: 35, polarisation: V}
    - {from: T11, to: T12, frequency_ghz: 11, fade_margin_db: 35, polarisation: V}
    - {from: T12, to: T13, frequency_ghz: 11, fade_margin_db: 35, polarisation: V}
    - {from: T13, to: T14, frequency_ghz: 11, fade_margin_db: 35, polarisation: V}
    - {from: T14, to: EAST, frequency_ghz: 11, fade_margin_db: 35, polarisation: V}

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
