# Twenty subsystems in series.
# Source: as given in the repository Mariosth1/RRAP_ALG; no published optimum seen.
# The benchmark's budget is 700: fuzzy.I=0 discount=none system.max_cost=700.
name: twenty_unit
common_cause: 0  # the benchmark takes units to fail independently
mission_time: 1000
max_cost: 1000
min_reliability: 0.5

resources:
  volume: {limit: 600, growth: square}
  weight: {limit: 900, growth: interconnect}

subsystems:
  s1:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 6.0e-6
    beta: 1.5
    uses: {volume: 2, weight: 8}
  s2:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 1.0e-6
    beta: 1.5
    uses: {volume: 5, weight: 9}
  s3:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 1.2e-5
    beta: 1.5
    uses: {volume: 5, weight: 6}
  s4:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 3.0e-6
    beta: 1.5
    uses: {volume: 4, weight: 10}
  s5:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 2.9e-5
    beta: 1.5
    uses: {volume: 4, weight: 8}
  s6:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 1.7e-5
    beta: 1.5
    uses: {volume: 1, weight: 9}
  s7:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 2.6e-5
    beta: 1.5
    uses: {volume: 1, weight: 9}
  s8:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 2.5e-5
    beta: 1.5
    uses: {volume: 4, weight: 7}
  s9:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 1.3e-5
    beta: 1.5
    uses: {volume: 4, weight: 9}
  s10:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 1.8e-5
    beta: 1.5
    uses: {volume: 3, weight: 8}
  s11:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 2.4e-5
    beta: 1.5
    uses: {volume: 3, weight: 9}
  s12:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 1.3e-5
    beta: 1.5
    uses: {volume: 1, weight: 8}
  s13:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 1.2e-5
    beta: 1.5
    uses: {volume: 1, weight: 7}
  s14:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 2.1e-5
    beta: 1.5
    uses: {volume: 3, weight: 10}
  s15:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 9.0e-6
    beta: 1.5
    uses: {volume: 4, weight: 6}
  s16:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 1.3e-5
    beta: 1.5
    uses: {volume: 5, weight: 7}
  s17:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 1.9e-5
    beta: 1.5
    uses: {volume: 1, weight: 7}
  s18:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 2.7e-5
    beta: 1.5
    uses: {volume: 4, weight: 8}
  s19:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 2.8e-5
    beta: 1.5
    uses: {volume: 2, weight: 9}
  s20:
    count: {min: 1, max: 10}
    reliability: {min: 0.5, max: 0.999999}
    alpha: 1.5e-5
    beta: 1.5
    uses: {volume: 1, weight: 9}
