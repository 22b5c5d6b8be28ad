mission_time: 1 year
subsystems:
  pump: {lambda: 2e-5}
