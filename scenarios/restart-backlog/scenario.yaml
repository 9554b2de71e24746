# An illustration. The times, the count and the total are those published for the CHAPS outage of
# 20 October 2014. The banks, their payments, their funds and the capacity are made up.
version: 2
name: Backlog after a nine-hour halt
description: How much capacity clears a day that starts nine hours late? An illustration, with synthetic payments.
synthetic: true
clock: {start: "2014-10-20 06:00", end: "2014-10-20 20:00"}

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
  currency: GBP
  generate: {count: 142759, total: 289300000000, spread: 2, urgent: 5%, seed: 2014}
  liquidity: 100%
  gridlock: {every: 15m}
  capacity: 40000/h
  close: "16:20"
  late_close: "20:00"

failures:
  - {at: "06:02", node: RTGS, for: 9h}

repair: {mode: "off"}

limits:
  - {name: All settles on the day, measure: unsettled_count, max: 0}

study:
  rank_by: unsettled_count
  vary:
    settlement.capacity: [20000/h, 25000/h, 28000/h, 28500/h, 29000/h, 30000/h, 35000/h]
