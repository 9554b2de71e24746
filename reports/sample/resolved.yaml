# The scenario as it was run, with its overrides. `netmend verify` checks it.
name: Hub outage at the morning peak
version: 2
description: A tiered settlement network loses a hub for three hours, and repairs reconnect its customers.
  Synthetic.
synthetic: true
clock: {start: '08:00', end: '18:00'}
network: {nodes: nodes.csv, links: links.csv, two_way: true}
failures:
- {at: '09:30', node: NORTH, for: 3h}
- at: 11:00
  link: [EAST, SOUTH]
  for: 45m
- {at: '15:00', node: S1, effect: cannot_send, for: 20m}
repair: {mode: apply, lead_time: 30m}
limits:
- {name: No split over an hour, measure: longest_split, max: 1h}
- {name: Service through the day, measure: service_availability, min: 93%}
files: {nodes.csv: inputs/nodes.csv, links.csv: inputs/links.csv}
