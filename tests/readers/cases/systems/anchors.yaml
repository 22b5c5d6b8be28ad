mission_time: 1 year
x-pump: &p {mtbf: 50000 h}
subsystems:
  a: {<<: *p}
  b: {<<: *p, mtbf: 25000 h}
