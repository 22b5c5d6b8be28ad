mission_time: 1 year
subsystems:
  pump: {mtbf: 9000 h, mttr: 5 h}
