mission_time: 1 year
subsystems:
  sensor: {failure_rate: 900 FIT, count: 2, beta: 0.1}
