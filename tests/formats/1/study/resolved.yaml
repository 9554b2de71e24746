# The scenario as it was run, with its overrides. `netmend verify` checks it.
name: Study
version: 1
description: Variants, outages, a reverse test and robustness curves on a small system. Synthetic.
synthetic: true
seed: 9
clock: {start: '08:00', end: '12:00'}
network: {links: links.csv, two_way: true}
settlement:
  system: RTGS
  generate: {count: 60, median: 500}
  liquidity: 60%
routes:
- {name: across, from: ASH, to: ELM, budget: 3ms}
failures:
- links_where: {}
  mtbf: 12h
  mttr: 20m
limits:
- {name: Most settles, measure: settled_share, min: 40%}
study:
  runs: 3
  variants:
    more funds: {settlement.liquidity: 100%}
    slower crews: {failures.0.mttr: 1h}
  outages:
    at: 10:00
    where:
      id: [OAK]
  reverse: {at: '09:00', most: 8}
  robustness: {points: 2, runs: 2}
  rank_by: unsettled_value
files: {links.csv: inputs/links.csv}
