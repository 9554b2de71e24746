# Synthetic: the participants and their payments are made up.
version: 2
name: Default in a net system
description: The largest debtor of a net system defaults, with and without a guarantee fund. Synthetic.
synthetic: true
clock: {start: "08:00", end: "17:00"}

network:
  two_way: true
  nodes:
    - ACH
    - {id: ASH, balance: 30000000}
    - {id: BAY, balance: 6000000}
    - {id: ELM, balance: 10000000}
    - {id: FIR, balance: 4000000}
    - {id: OAK, balance: 12000000}
  links: [[ACH, ASH], [ACH, BAY], [ACH, ELM], [ACH, FIR], [ACH, OAK]]

settlement:
  currency: EUR
  netting:
    - name: Retail
      node: ACH
      cycles: ["11:00", "16:00"]
      wait: 30m
      fund: 0
      payments:
        - ["08:30", ASH, BAY, 30000000]
        - ["09:00", BAY, ELM, 35000000]
        - ["09:20", ELM, ASH, 5000000]
        - ["10:10", ELM, FIR, 8000000]
        - ["10:40", OAK, FIR, 3000000]
        - ["12:00", FIR, OAK, 6000000]
        - ["13:30", OAK, ELM, 9000000]
        - ["15:00", ELM, BAY, 7000000]

failures:
  # Cover 1. With top: 2, it is Cover 2.
  - {at: "10:45", top: 1, by: net_obligation, effect: cannot_send}

repair: {mode: "off"}

study:
  variants:
    a fund of 25 million: {settlement.netting.0.fund: 25000000}
