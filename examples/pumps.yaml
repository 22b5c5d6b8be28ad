# Illustrative: a pump whose parts take weeks to come, and a belt that wears out. The figures are made up.
life_cycle: {years: 15, interest: 0.07, downtime_cost: 500, holding_cost: 0.15}
subsystems:
  pump:
    count: {max: 2}
    stock: {max: 3}
    parts:
      - {name: P-40, mtbf: 2 years, mttr: 48 h, lead_time: 12 weeks, price: 180000, spare_price: 30000}
  belt:
    count: 1
    replace_after: [3 months, 6 months, 1 year, never]
    parts:
      - name: B-2
        weibull: {shape: 2.5, scale: 1 year}
        mttr: 20 h
        repair_cost: 2500
        replacement_time: 2 h
        replacement_cost: 900
        price: 700
