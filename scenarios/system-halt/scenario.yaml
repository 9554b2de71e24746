# Synthetic: the participants and their payments are made up.
version: 2
name: Nine-hour halt of the central system
description: The central system stops for nine hours, and closes late to clear its backlog. Synthetic.
synthetic: true
seed: 11
clock: {start: "07:00", end: "21:00"}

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
  liquidity: 60%
  gridlock: {every: 15m}
  close: "18:00"
  late_close: "21:00"  # without it, all that is due after 10:00 stays unsettled

failures:
  - {at: "10:00", node: RTGS, for: 9h}

repair: {mode: "off"}

limits:
  - {name: All settles on the day, measure: unsettled_count, max: 0}
  - {preset: pfmi-17-end-of-day}
  # This one is breached:
  # - {preset: pfmi-17-recovery}
