# A multi-state system: four subsystems in series, whose capacity has to meet a varying demand.
# Source: after Levitin et al.; recalled, not checked against the printed papers.
name: lev4
common_cause: 0  # the benchmark takes units to fail independently

demand:
  - {level: 100, duration: 20}
  - {level: 80, duration: 30}
  - {level: 40, duration: 50}

subsystems:
  s1:
    count: {min: 1, max: 10}
    parts:
      - {name: p1, reliability: 0.97, price: 0.52, capacity: 50}
      - {name: p2, reliability: 0.964, price: 0.62, capacity: 80}
      - {name: p3, reliability: 0.98, price: 0.72, capacity: 80}
      - {name: p4, reliability: 0.969, price: 0.89, capacity: 100}
      - {name: p5, reliability: 0.96, price: 1.02, capacity: 150}
  s2:
    count: {min: 1, max: 10}
    parts:
      - {name: p1, reliability: 0.967, price: 0.516, capacity: 20}
      - {name: p2, reliability: 0.914, price: 0.916, capacity: 50}
      - {name: p3, reliability: 0.96, price: 0.967, capacity: 50}
      - {name: p4, reliability: 0.953, price: 1.367, capacity: 75}
  s3:
    count: {min: 1, max: 10}
    parts:
      - {name: p1, reliability: 0.959, price: 0.214, capacity: 60}
      - {name: p2, reliability: 0.97, price: 0.384, capacity: 90}
      - {name: p3, reliability: 0.959, price: 0.534, capacity: 180}
      - {name: p4, reliability: 0.96, price: 0.614, capacity: 200}
      - {name: p5, reliability: 0.97, price: 0.783, capacity: 200}
      - {name: p6, reliability: 0.96, price: 0.813, capacity: 240}
  s4:
    count: {min: 1, max: 10}
    parts:
      - {name: p1, reliability: 0.989, price: 0.683, capacity: 25}
      - {name: p2, reliability: 0.979, price: 0.645, capacity: 25}
      - {name: p3, reliability: 0.98, price: 0.697, capacity: 30}
      - {name: p4, reliability: 0.96, price: 1.19, capacity: 70}
      - {name: p5, reliability: 0.98, price: 1.26, capacity: 70}
