# Overspeed protection of a gas turbine: four subsystems in series, example 2 of Ebrahimipour et al. 2012.
# Source: Coelho 2009 as given in the tests of RePyability; these figures reproduce table 2 of Ebrahimipour et
# al. 2012.
# The benchmark's budget is 400: fuzzy.I=0 discount=none system.max_cost=400.
name: overspeed
common_cause: 0  # the benchmark takes units to fail independently
mission_time: 1000
max_cost: 1000
min_reliability: 0.5

discount: paper
fuzzy: {I: 0.05}

resources:
  volume: {limit: 250, growth: square}
  weight: {limit: 500, growth: interconnect}

subsystems:
  s1:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 1.0e-5
    beta: 1.5
    uses: {volume: 1, weight: 6}
  s2:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 2.3e-5
    beta: 1.5
    uses: {volume: 2, weight: 6}
  s3:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 3.0e-6
    beta: 1.5
    uses: {volume: 3, weight: 8}
  s4:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 2.3e-5
    beta: 1.5
    uses: {volume: 2, weight: 7}
