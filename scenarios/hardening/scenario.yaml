# Synthetic: the participants, the quotes and their lead times are made up.
version: 2
name: Hardening a correspondent
description: Banks hang on one correspondent, and only quoted lines can be leased. For critical and harden. Synthetic.
synthetic: true
clock: {start: "08:00", end: "18:00"}

network:
  links: links.csv
  two_way: true

failures:
  - {at: "10:00", node: ALDER, for: 4h}

repair:
  mode: apply
  objective: cheapest
  candidates: candidates.csv
  critical: 2
