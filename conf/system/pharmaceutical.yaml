# A pharmaceutical plant: ten subsystems in series.
# Source: Garg and Sharma, as given in the repository Mariosth1/RRAP_ALG; the value quoted from them is
# 0.956021.
# The benchmark's budget is 553: fuzzy.I=0 discount=none system.max_cost=553.
name: pharmaceutical
common_cause: 0  # the benchmark takes units to fail independently
mission_time: 1000
max_cost: 1000
min_reliability: 0.5

resources:
  volume: {limit: 289, growth: square}
  weight: {limit: 483, growth: interconnect}

subsystems:
  s1:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 6.1136e-6
    beta: 1.5
    uses: {volume: 4, weight: 9}
  s2:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 4.032464e-5
    beta: 1.5
    uses: {volume: 5, weight: 7}
  s3:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 3.578225e-5
    beta: 1.5
    uses: {volume: 3, weight: 5}
  s4:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 3.654303e-5
    beta: 1.5
    uses: {volume: 2, weight: 9}
  s5:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 1.163718e-5
    beta: 1.5
    uses: {volume: 3, weight: 9}
  s6:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 2.966955e-5
    beta: 1.5
    uses: {volume: 4, weight: 10}
  s7:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 2.045865e-5
    beta: 1.5
    uses: {volume: 1, weight: 6}
  s8:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 2.649522e-5
    beta: 1.5
    uses: {volume: 1, weight: 5}
  s9:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 1.982908e-5
    beta: 1.5
    uses: {volume: 4, weight: 8}
  s10:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 3.516724e-5
    beta: 1.5
    uses: {volume: 4, weight: 6}
