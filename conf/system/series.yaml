# Five subsystems in series.
# Source: classic benchmark, as given in the tests of RePyability.
# The benchmark's budget is 175: fuzzy.I=0 discount=none system.max_cost=175.
name: series
common_cause: 0  # the benchmark takes units to fail independently
mission_time: 1000
max_cost: 1000
min_reliability: 0.5

resources:
  volume: {limit: 110, growth: square}
  weight: {limit: 200, growth: interconnect}

subsystems:
  s1:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 2.33e-5
    beta: 1.5
    uses: {volume: 1, weight: 7}
  s2:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 1.45e-5
    beta: 1.5
    uses: {volume: 2, weight: 8}
  s3:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 5.41e-6
    beta: 1.5
    uses: {volume: 3, weight: 8}
  s4:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 8.05e-5
    beta: 1.5
    uses: {volume: 4, weight: 6}
  s5:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 1.95e-5
    beta: 1.5
    uses: {volume: 2, weight: 9}
