# Made up: repair with crews, a life cycle, a common cause, and fuzzy figures of each shape.
life_cycle: {years: 15, interest: 0.07, downtime_cost: 300}
subsystems:
  ups:
    count: {max: 5}
    needed: 2
    redundancy: warm
    dormancy: 0.1
    crews: 1
    common_cause: 0.05
    parts:
      - {name: A, mtbf: {low: 40000, likely: 60000, high: 70000}, mttr: 6, price: 18000, repair_cost: 500, running_cost: 900}
      - {name: B, mtbf: 110000, mttr: {low: 12, likely: [24, 48], high: 96}, price: {low: 19000, high: 23000}}
  fan:
    alpha: 0.5
    mttr: 12
    repair_cost: 200
