# Synthetic: the towers, latencies and failure rates are made up.
version: 2
name: Relay chain over a month
description: A microwave chain with one fibre bypass loses repeaters at random for 30 days. Synthetic.
synthetic: true
seed: 7
clock: {duration: 30d}

network:
  two_way: true
  nodes:
    - {id: WEST, kind: exchange}
    - {id: R1, kind: repeater}
    - {id: R2, kind: repeater}
    - {id: R3, kind: repeater}
    - {id: R4, kind: repeater}
    - {id: R5, kind: repeater}
    - {id: R6, kind: repeater}
    - {id: EAST, kind: exchange}
  links:
    - {from: WEST, to: R1, medium: microwave, latency: 140us}
    - {from: R1, to: R2, medium: microwave, latency: 190us}
    - {from: R2, to: R3, medium: microwave, latency: 175us}
    - {from: R3, to: R4, medium: microwave, latency: 205us}
    - {from: R4, to: R5, medium: microwave, latency: 160us}
    - {from: R5, to: R6, medium: microwave, latency: 185us}
    - {from: R6, to: EAST, medium: microwave, latency: 120us}
    - {from: WEST, to: R4, medium: fibre, latency: 1.25ms, id: bypass}

failures:
  - {name: repeaters, where: {kind: repeater}, mtbf: 25d, mttr: 8h}
  - {name: fibre cuts, links_where: {medium: fibre}, mtbf: 1000h, mttr: 12h}

metrics: {distance: latency}
