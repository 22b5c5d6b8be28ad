# The five-subsystem bridge, example 1 of Ebrahimipour et al. 2012.
# Source: Ebrahimipour et al. 2012, appendix; optimum as in the tests of RePyability.
# The benchmark's budget is 175: fuzzy.I=0 discount=none system.max_cost=175.
name: bridge
common_cause: 0  # the benchmark takes units to fail independently
mission_time: 1000
max_cost: 1000
min_reliability: 0.5

discount: paper
fuzzy: {I: 0.05}

resources:
  volume: {limit: 110, growth: square}
  weight: {limit: 200, growth: interconnect}

structure:
  paths: [[s1, s2], [s3, s4], [s1, s4, s5], [s2, s3, s5]]

subsystems:
  s1:
    count: {min: 1, max: 10}
    reliability: {min: 0, max: 0.999999}
    alpha: 2.33e-5
    beta: 1.5
    uses: {volume: 1, weight: 7}
  s2:
    count: {min: 1, max: 10}
    reliability: {min: 0, max: 0.999999}
    alpha: 1.45e-5
    beta: 1.5
    uses: {volume: 2, weight: 8}
  s3:
    count: {min: 1, max: 10}
    reliability: {min: 0, max: 0.999999}
    alpha: 5.41e-6
    beta: 1.5
    uses: {volume: 3, weight: 8}
  s4:
    count: {min: 1, max: 10}
    reliability: {min: 0, max: 0.999999}
    alpha: 8.05e-5
    beta: 1.5
    uses: {volume: 4, weight: 6}
  s5:
    count: {min: 1, max: 10}
    reliability: {min: 0, max: 0.999999}
    alpha: 1.95e-5
    beta: 1.5
    uses: {volume: 2, weight: 9}
