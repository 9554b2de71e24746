# Synthetic: the data centres are roughly where they are, and every tower is made up.
version: 2
name: Storm between CME and NY4
description: A storm takes the 11 GHz route and spares the 6 GHz one; two lost repeaters then leave only fibre. Synthetic.
synthetic: true
clock: {start: "08:30", end: "15:00"}

network: {nodes: nodes.csv, links: links.csv, two_way: true}
geography: {route_factor: 1.12}
metrics: {distance: latency}

routes:
  - {name: chicago-ny, from: CME, to: NY4, budget: 4.15ms}

failures:
  - name: storm
    at: "09:00"
    storm: {radius: 25km, rate: 55mm/h, speed: 45km/h, track: [[41.0, -84.2], [42.1, -83.1]]}
  - {at: "13:00", node: N15, for: 90m}
  - {at: "13:30", node: S06, for: 30m}

repair:
  candidates: {within: 70km}

limits:
  - {name: Always a path, measure: time_without_path, max: 0}
