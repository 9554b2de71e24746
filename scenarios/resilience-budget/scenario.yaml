# Synthetic: the participants, their payments and the prices are made up.
version: 2
name: A budget for resilience
description: A second correspondent, a contingency channel or more liquidity? Synthetic.
synthetic: true
clock: {start: "08:00", end: "18:00"}

network:
  two_way: true
  nodes:
    - {id: ASH, balance: 30000000}
    - {id: BAY, balance: 20000000}
    - {id: ELM, balance: 15000000}
    - {id: OAK, balance: 15000000}
    - {id: MOSS, settles_via: ASH}
    - {id: REED, settles_via: ASH}
    - RTGS
  links: [[RTGS, ASH], [RTGS, BAY], [RTGS, ELM], [RTGS, OAK], [ASH, MOSS], [ASH, REED]]

settlement:
  system: RTGS
  currency: EUR
  payments: payments.csv
  gridlock: {every: 30m}

failures:
  - {name: outage at ASH, node: ASH, effect: cannot_send, mtbf: 8h, mttr: 6h}

repair: {mode: "off"}

study: {runs: 30}

plan:
  budget: 100
  improve: unsettled_value
  options:
    MOSS and REED move to a second correspondent:
      cost: 70
      set:
        network.nodes.4.settles_via: BAY
        network.nodes.5.settles_via: OAK
        network.built.+: [[MOSS, BAY], [REED, OAK]]
    a contingency channel for urgent payments:
      cost: 40
      set: {failures.0.contingency: {after: 1h, capacity: 60/h, priority: urgent}}
    15 million more liquidity at BAY:
      cost: 25
      set: {network.nodes.1.balance: 35000000}
    15 million more liquidity at ELM:
      cost: 25
      set: {network.nodes.2.balance: 30000000}
