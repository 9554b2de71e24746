# Synthetic: the participants and their payments are made up.
version: 2
name: Liquidity sink
description: The largest bank still receives but cannot send, and drains the others. Synthetic.
synthetic: true
seed: 3
clock: {start: "08:00", end: "18:00"}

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
  generate: {count: 20000, median: 250000}
  liquidity: 100%      # just enough for a day with no delay
  gridlock: {every: 30m}

failures:
  # Try effect: down, or add reaction: 30m, and watch the second round.
  - {at: "10:00", top: 1, by: value_sent, effect: cannot_send}

repair: {mode: "off"}
