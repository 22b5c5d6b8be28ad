# Made up, to use the keys that the examples leave out.
name: network
mission_time: 2000
cost: {kind: feasibility, feasibility: 0.6}
discount: {kind: incremental, up_to: [1, 3], factors: [1, 0.8, 0.5]}
fuzzy: {kind: priced, I: 0.04, I_min: 0.01, gamma: 0.3}
x-unit: &unit {alpha: 4, reliability: {min: 0.6, max: 0.995}, uses: {power: 2}}
resources:
  power: {limit: 120, growth: square}
  rack: {growth: interconnect}
structure:
  network:
    source: s
    sink: t
    directed: true
    links: {a: [s, x], b: [x, t], c: [s, y], d: [y, t], e: [[x, y], [y, x]]}
subsystems:
  a: {<<: *unit, count: {max: 4}, feasibility: 0.8}
  b: {<<: *unit, count: {max: 5}, needed: 2, redundancy: cold, switch: 0.97, beta: 1.2}
  c: {<<: *unit, count: {min: 2, max: 20}, spread: 0, discount: paper, uses: {rack: 1}}
  d: {<<: *unit, count: {max: 4}, needed: 2, spread: 0.02, beta: 0.9}
  e:
    count: {max: 3}
    redundancy: cold
    parts: [{name: "010", unreliability: 1.0e-3, price: 9, uses: {rack: 2}}, {name: "no", mtbf: 9000, price: 3}]
