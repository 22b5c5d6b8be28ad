# Two full-size compressors, or three of half the size? The figures are made up.
measure: production
currency: kEUR
capacity_unit: t/h
demand:
  - {level: 100, share: 0.7}
  - {level: 60, share: 0.3}
life_cycle: {years: 20, interest: 0.08, downtime_cost: 25}     # for an hour with nothing delivered
subsystems:
  supply: {mtbf: 5 years, mttr: 6 h}                           # no capacity: it passes everything or nothing
  compressor:
    count: {max: 4}
    common_cause: 0.03
    parts:
      - {name: full, capacity: 100, mtbf: 9000 h, mttr: 120 h, price: 6500, running_cost: 130}
      - {name: half, capacity: 50, mtbf: 9000 h, mttr: 96 h, price: 4000, running_cost: 80}
      - {name: third, capacity: 34, mtbf: 9000 h, mttr: 84 h, price: 3100, running_cost: 62}
  cooler:
    count: {max: 3}
    parts:
      - {name: large, capacity: 110, mtbf: 40000 h, mttr: 48 h, price: 900}
      - {name: small, capacity: 55, mtbf: 40000 h, mttr: 36 h, price: 520}
