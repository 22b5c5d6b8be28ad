# yaml-language-server: $schema=../docs/system.schema.json
# Illustrative: a small satellite on a mission of five years. The figures are made up, and describe no real product.
# Times are in the unit of the mission time, and prices in thousands.
name: satellite
mission_time: 43800 h
common_cause: 0.02

resources:
  mass: {limit: 46}                    # kg
  power: {limit: 95, growth: running}  # W. A spare that is switched off draws none.

structure:
  blocks:
    series: [battery, computer, wheel, {parallel: [star_tracker, sun_sensor]}, radio]

subsystems:
  battery:
    count: {max: 3}
    parts:
      - {name: BAT-40, weibull: {shape: 3, scale: 95000}, price: 110, uses: {mass: 5.5}}
      - {name: BAT-60, weibull: {shape: 3, scale: 140000}, price: 190, uses: {mass: 7.5}}
  computer:                            # the design chooses how many run, and how many wait
    count: {max: 4}
    redundancy: hybrid
    switch: 0.97
    parts:
      - {name: OBC-C, failure_rate: 6.0e-6, price: 70, uses: {mass: 0.8, power: 9}}
      - {name: OBC-R, failure_rate: 1.5e-6, price: 260, uses: {mass: 1.4, power: 14}}
  wheel:                               # three steer it, and their bearings wear
    needed: 3
    count: {max: 6}
    redundancy: [active, cold]
    switch: 0.99
    parts:
      - {name: RW-1, weibull: {shape: 2, scale: 130000}, price: 85, uses: {mass: 2.6, power: 8}}
  star_tracker:
    count: {max: 3}
    mixing: true
    common_cause: {beta: 0.08, diverse: 0.01}
    parts:
      - {name: ST-A, mtbf: 500000, price: 150, uses: {mass: 1.1, power: 4}}
      - {name: ST-B, mtbf: 380000, price: 120, uses: {mass: 1.3, power: 5}}
  sun_sensor:                          # a fallback, which may be left out
    count: {min: 0, max: 2}
    parts:
      - {name: SS-1, mtbf: 300000, price: 90, uses: {mass: 0.6, power: 1}}
  radio:
    count: {max: 4}
    redundancy: warm
    dormancy: 0.1
    switch: 0.995
    parts:
      - {name: TRX, gamma: {shape: 2, rate: 1.6e-5}, price: 140, uses: {mass: 1.9, power: 24}}
