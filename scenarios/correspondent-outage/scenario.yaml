# Synthetic: the participants and their payments are made up.
version: 2
name: Correspondent outage
description: A correspondent cannot send from 13:00, and contingency links shorten its outage to an hour. Synthetic.
synthetic: true
seed: 5
clock: {start: "08:00", end: "18:00"}

network:
  two_way: true
  nodes:
    - RTGS
    - ASH
    - ELM
    - OAK
    - {id: O1, settles_via: OAK}
    - {id: O2, settles_via: OAK}
    - {id: E1, settles_via: ELM}
  links: [[RTGS, ASH], [RTGS, ELM], [RTGS, OAK], [OAK, O1], [OAK, O2], [ELM, E1]]

settlement:
  system: RTGS
  currency: GBP
  generate: {count: 8000}
  liquidity: 100%

failures:
  - {at: "13:00", node: OAK, effect: cannot_send}

repair:
  mode: apply          # compare with --set repair.mode=propose
  lead_time: 1h
  candidates: [[OAK, RTGS], [OAK, O1], [OAK, O2]]

limits:
  - {name: All settles by the close, measure: unsettled_count, max: 0}
