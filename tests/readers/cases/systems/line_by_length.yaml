subsystems:
  line: {failure_rate: 3 per 100 km per year, length: 25 miles, mttr: 90 min}
