# Five subsystems in series and parallel.
# Source: classic benchmark, as given in the tests of RePyability.
# The benchmark's budget is 175: fuzzy.I=0 discount=none system.max_cost=175.
name: series_parallel
common_cause: 0  # the benchmark takes units to fail independently
mission_time: 1000
max_cost: 1000
min_reliability: 0.5

resources:
  volume: {limit: 180, growth: square}
  weight: {limit: 100, growth: interconnect}

structure:
  paths: [[s1, s2], [s3, s5], [s4, s5]]

subsystems:
  s1:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 2.5e-5
    beta: 1.5
    uses: {volume: 2, weight: 3.5}
  s2:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 1.45e-5
    beta: 1.5
    uses: {volume: 4, weight: 4}
  s3:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 5.41e-6
    beta: 1.5
    uses: {volume: 5, weight: 4}
  s4:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 5.41e-6
    beta: 1.5
    uses: {volume: 8, weight: 3.5}
  s5:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 2.1e-5
    beta: 1.5
    uses: {volume: 4, weight: 4.5}
