# Fourteen subsystems in series, each a mix of up to eight catalogue parts.
# Source: Fyffe, Hines and Lee, as given in the tests of RePyability.
# The benchmark's 33 cases are system.resources.weight.limit=159,160,...,191.
name: fyffe
common_cause: 0  # the benchmark takes units to fail independently
max_cost: 130

resources:
  weight: {limit: 191}

subsystems:
  s1:
    count: {min: 1, max: 8}
    mixing: true
    parts:
      - {name: p1, reliability: 0.9, price: 1, uses: {weight: 3}}
      - {name: p2, reliability: 0.93, price: 1, uses: {weight: 4}}
      - {name: p3, reliability: 0.91, price: 2, uses: {weight: 2}}
      - {name: p4, reliability: 0.95, price: 2, uses: {weight: 5}}
  s2:
    count: {min: 1, max: 8}
    mixing: true
    parts:
      - {name: p1, reliability: 0.95, price: 2, uses: {weight: 8}}
      - {name: p2, reliability: 0.94, price: 1, uses: {weight: 10}}
      - {name: p3, reliability: 0.93, price: 1, uses: {weight: 9}}
  s3:
    count: {min: 1, max: 8}
    mixing: true
    parts:
      - {name: p1, reliability: 0.85, price: 2, uses: {weight: 7}}
      - {name: p2, reliability: 0.9, price: 3, uses: {weight: 5}}
      - {name: p3, reliability: 0.87, price: 1, uses: {weight: 6}}
      - {name: p4, reliability: 0.92, price: 4, uses: {weight: 4}}
  s4:
    count: {min: 1, max: 8}
    mixing: true
    parts:
      - {name: p1, reliability: 0.83, price: 3, uses: {weight: 5}}
      - {name: p2, reliability: 0.87, price: 4, uses: {weight: 6}}
      - {name: p3, reliability: 0.85, price: 5, uses: {weight: 4}}
  s5:
    count: {min: 1, max: 8}
    mixing: true
    parts:
      - {name: p1, reliability: 0.94, price: 2, uses: {weight: 4}}
      - {name: p2, reliability: 0.93, price: 2, uses: {weight: 3}}
      - {name: p3, reliability: 0.95, price: 3, uses: {weight: 5}}
  s6:
    count: {min: 1, max: 8}
    mixing: true
    parts:
      - {name: p1, reliability: 0.99, price: 3, uses: {weight: 5}}
      - {name: p2, reliability: 0.98, price: 3, uses: {weight: 4}}
      - {name: p3, reliability: 0.97, price: 2, uses: {weight: 5}}
      - {name: p4, reliability: 0.96, price: 2, uses: {weight: 4}}
  s7:
    count: {min: 1, max: 8}
    mixing: true
    parts:
      - {name: p1, reliability: 0.91, price: 4, uses: {weight: 7}}
      - {name: p2, reliability: 0.92, price: 4, uses: {weight: 8}}
      - {name: p3, reliability: 0.94, price: 5, uses: {weight: 9}}
  s8:
    count: {min: 1, max: 8}
    mixing: true
    parts:
      - {name: p1, reliability: 0.81, price: 3, uses: {weight: 4}}
      - {name: p2, reliability: 0.9, price: 5, uses: {weight: 7}}
      - {name: p3, reliability: 0.91, price: 6, uses: {weight: 6}}
  s9:
    count: {min: 1, max: 8}
    mixing: true
    parts:
      - {name: p1, reliability: 0.97, price: 2, uses: {weight: 8}}
      - {name: p2, reliability: 0.99, price: 3, uses: {weight: 9}}
      - {name: p3, reliability: 0.96, price: 4, uses: {weight: 7}}
      - {name: p4, reliability: 0.91, price: 3, uses: {weight: 8}}
  s10:
    count: {min: 1, max: 8}
    mixing: true
    parts:
      - {name: p1, reliability: 0.83, price: 4, uses: {weight: 6}}
      - {name: p2, reliability: 0.85, price: 4, uses: {weight: 5}}
      - {name: p3, reliability: 0.9, price: 5, uses: {weight: 6}}
  s11:
    count: {min: 1, max: 8}
    mixing: true
    parts:
      - {name: p1, reliability: 0.94, price: 3, uses: {weight: 5}}
      - {name: p2, reliability: 0.95, price: 4, uses: {weight: 6}}
      - {name: p3, reliability: 0.96, price: 5, uses: {weight: 6}}
  s12:
    count: {min: 1, max: 8}
    mixing: true
    parts:
      - {name: p1, reliability: 0.79, price: 2, uses: {weight: 4}}
      - {name: p2, reliability: 0.82, price: 3, uses: {weight: 5}}
      - {name: p3, reliability: 0.85, price: 4, uses: {weight: 6}}
      - {name: p4, reliability: 0.9, price: 5, uses: {weight: 7}}
  s13:
    count: {min: 1, max: 8}
    mixing: true
    parts:
      - {name: p1, reliability: 0.98, price: 2, uses: {weight: 5}}
      - {name: p2, reliability: 0.99, price: 3, uses: {weight: 5}}
      - {name: p3, reliability: 0.97, price: 2, uses: {weight: 6}}
  s14:
    count: {min: 1, max: 8}
    mixing: true
    parts:
      - {name: p1, reliability: 0.9, price: 4, uses: {weight: 6}}
      - {name: p2, reliability: 0.92, price: 4, uses: {weight: 7}}
      - {name: p3, reliability: 0.95, price: 5, uses: {weight: 6}}
      - {name: p4, reliability: 0.99, price: 6, uses: {weight: 9}}
