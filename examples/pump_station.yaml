# A pumping station as it stands, with what could be bought for it. The figures are made up.
currency: EUR
max_purchase: 60000
life_cycle: {years: 15, interest: 0.06, downtime_cost: 900}
common_causes:
  flood: {of: [pump, drive], mtbf: 100 years, mttr: 4 days}
subsystems:
  transformer:
    count: {max: 2}
    mixing: true
    parts:
      - {name: T-old, owned: 1, mtbf: 20 years, mttr: 3 days, repair_cost: 6000}
      - {name: T-new, mtbf: 40 years, mttr: 3 days, price: 38000, repair_cost: 6000}
  drive:
    count: {max: 2}
    mixing: true
    parts:
      - {name: D-old, owned: 1, mtbf: 3 years, mttr: 48 h, repair_cost: 2500}
      - {name: D-new, mtbf: 9 years, mttr: 24 h, price: 14000, repair_cost: 1500}
  pump:
    needed: 2
    count: {max: 4}
    mixing: true
    parts:
      - {name: P-old, owned: 3, mtbf: 4000 h, mttr: 72 h, repair_cost: 1500, running_cost: 500}
      - {name: P-new, mtbf: 20000 h, mttr: 48 h, price: 19000, repair_cost: 1500, running_cost: 300}
