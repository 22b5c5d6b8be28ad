mision_time: 1 year
subsystems:
  pump: {mtbf: 50000 h}
