mission_time: 1 year
subsystems:
  mcu: {failure_rate: 35}
