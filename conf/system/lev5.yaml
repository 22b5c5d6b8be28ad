# A multi-state system: five subsystems in series, whose capacity has to meet a varying demand.
# Source: after Levitin et al.; recalled, not checked against the printed papers.
name: lev5
common_cause: 0  # the benchmark takes units to fail independently

demand:
  - {level: 100, duration: 4203}
  - {level: 80, duration: 788}
  - {level: 50, duration: 1228}
  - {level: 20, duration: 2536}

subsystems:
  s1:
    count: {min: 1, max: 10}
    parts:
      - {name: p1, reliability: 0.98, price: 0.59, capacity: 120}
      - {name: p2, reliability: 0.977, price: 0.535, capacity: 100}
      - {name: p3, reliability: 0.982, price: 0.47, capacity: 85}
      - {name: p4, reliability: 0.978, price: 0.42, capacity: 85}
      - {name: p5, reliability: 0.983, price: 0.4, capacity: 48}
      - {name: p6, reliability: 0.92, price: 0.18, capacity: 31}
      - {name: p7, reliability: 0.984, price: 0.22, capacity: 26}
  s2:
    count: {min: 1, max: 10}
    parts:
      - {name: p1, reliability: 0.995, price: 0.205, capacity: 100}
      - {name: p2, reliability: 0.996, price: 0.189, capacity: 92}
      - {name: p3, reliability: 0.997, price: 0.091, capacity: 53}
      - {name: p4, reliability: 0.997, price: 0.056, capacity: 28}
      - {name: p5, reliability: 0.998, price: 0.042, capacity: 21}
  s3:
    count: {min: 1, max: 10}
    parts:
      - {name: p1, reliability: 0.971, price: 7.525, capacity: 100}
      - {name: p2, reliability: 0.973, price: 4.72, capacity: 60}
      - {name: p3, reliability: 0.971, price: 3.59, capacity: 40}
      - {name: p4, reliability: 0.976, price: 2.42, capacity: 20}
  s4:
    count: {min: 1, max: 10}
    parts:
      - {name: p1, reliability: 0.977, price: 0.18, capacity: 115}
      - {name: p2, reliability: 0.978, price: 0.16, capacity: 100}
      - {name: p3, reliability: 0.978, price: 0.15, capacity: 91}
      - {name: p4, reliability: 0.983, price: 0.121, capacity: 72}
      - {name: p5, reliability: 0.981, price: 0.102, capacity: 72}
      - {name: p6, reliability: 0.971, price: 0.096, capacity: 72}
      - {name: p7, reliability: 0.983, price: 0.071, capacity: 55}
      - {name: p8, reliability: 0.982, price: 0.049, capacity: 25}
      - {name: p9, reliability: 0.977, price: 0.044, capacity: 25}
  s5:
    count: {min: 1, max: 10}
    parts:
      - {name: p1, reliability: 0.984, price: 0.986, capacity: 128}
      - {name: p2, reliability: 0.983, price: 0.825, capacity: 100}
      - {name: p3, reliability: 0.987, price: 0.49, capacity: 60}
      - {name: p4, reliability: 0.981, price: 0.475, capacity: 51}
