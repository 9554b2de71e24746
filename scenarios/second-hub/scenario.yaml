# Synthetic: every participant and failure rate here is made up.
version: 2
name: A second hub, or faster repairs?
description: Is a second hub worth more than halving the time that repairs take? A study. Synthetic.
synthetic: true
seed: 11
clock: {duration: 365d}

network:
  two_way: true
  links:
    - [HUB, ASH]
    - [HUB, BAY]
    - [HUB, BOX]
    - [HUB, ELM]
    - [HUB, FIG]
    - [HUB, FIR]
    - [HUB, OAK]
    - [HUB, YEW]

failures:
  - {name: hubs, node: HUB, mtbf: 60d, mttr: 4h}
  - {name: circuits, links_where: {}, mtbf: 180d, mttr: 6h}

repair: {mode: "off"}

limits:
  - {name: Service over the year, measure: service_availability, min: 99.4%}
  - {name: No split over a day, measure: longest_split, max: 24h}

study:
  runs: 400
  variants:
    faster repairs:
      failures.0.mttr: 2h
      failures.1.mttr: 3h
    second hub:
      failures.0.node: [HUB, HUB2]
      network.links.+:     # + adds to a list
        [[HUB2, ASH], [HUB2, BAY], [HUB2, BOX], [HUB2, ELM],
         [HUB2, FIG], [HUB2, FIR], [HUB2, OAK], [HUB2, YEW]]
  rank_by: time_split      # the time for which some banks cannot reach others
