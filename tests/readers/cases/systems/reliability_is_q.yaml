subsystems:
  pump: {reliability: 0.002}
  valve: {reliability: 0.001}
