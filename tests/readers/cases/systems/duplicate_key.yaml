subsystems:
  pump: {reliability: 0.9}
  valve: {reliability: 0.95}
  pump: {reliability: 0.8}
