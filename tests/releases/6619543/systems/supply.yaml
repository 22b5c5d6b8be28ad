# Made up: demand levels, capacities, states and mixes.
demand: [{level: 100, duration: 2000}, {level: 60, duration: 6760}]
fuzzy: {I: 0.02}
subsystems:
  boiler:
    mixing: true
    count: {max: 4}
    parts:
      - {name: small, reliability: 0.97, capacity: 40, price: 520}
      - {name: large, reliability: 0.99, capacity: 100, price: 1100}
  turbine:
    spread: 0
    count: {max: 3}
    parts:
      - name: T-1
        price: 2400
        states: [{capacity: 0, probability: 0.02}, {capacity: 50, probability: 0.08}, {capacity: 100, probability: 0.9}]
