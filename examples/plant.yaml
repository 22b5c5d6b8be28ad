# yaml-language-server: $schema=../docs/system.schema.json
# Illustrative: the cooling loop of a small plant. The figures are made up, and describe no real product.
name: plant
mission_time: 8760 h      # one year
max_cost: 30000
min_reliability: 0.8

resources:
  weight: {limit: 900}    # kg
  space: {limit: 14}      # square metres

# Power comes from the grid or the generator. Everything else is in series.
structure:
  blocks:
    series:
      - parallel: [grid, generator]
      - pump
      - valve
      - sensor
      - controller

subsystems:
  grid:
    count: 1
    parts:
      - {name: feeder, reliability: 0.96, price: 400}

  generator:
    count: {min: 1, max: 2}
    parts:
      - {name: G-20, reliability: 0.85, price: 900, uses: {weight: 140, space: 1.5}}
      - {name: G-35, reliability: 0.94, price: 2100, uses: {weight: 210, space: 2.2}}

  pump:                   # spares stand idle until a switch starts them
    count: {min: 1, max: 4}
    redundancy: cold
    switch: 0.99
    parts:
      - {name: P-100, mtbf: 45000, price: 650, uses: {weight: 64, space: 1.2}}
      - {name: P-200, mtbf: 110000, price: 1400, uses: {weight: 78, space: 1.4}}

  valve:                  # makes can be mixed
    count: {min: 1, max: 4}
    mixing: true
    parts:
      - {name: V-10, reliability: 0.93, price: 120, uses: {weight: 9, space: 0.2}}
      - {name: V-20, failure_rate: 3.0e-6, price: 310, uses: {weight: 11, space: 0.2}}

  sensor:                 # two have to work, and the supplier takes 15% off four or more
    count: {min: 2, max: 6}
    needed: 2
    discount: {kind: all_units, up_to: [3], factors: [1, 0.85]}
    parts:
      - {name: T-1, reliability: 0.95, price: 60, uses: {weight: 0.5}}
      - {name: T-2, reliability: 0.99, price: 170, uses: {weight: 0.5}}

  controller:             # built to order, so its reliability is searched
    count: {min: 1, max: 3}
    reliability: {min: 0.8, max: 0.999}
    alpha: 5.0e-6
    beta: 1.5
    uses: {weight: 6, space: 0.3}
