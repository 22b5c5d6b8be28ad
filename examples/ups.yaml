# Four modules carry the load. Is it to be N, N+1, 2N or 2(N+1)? The figures are made up.
common_cause: 0.02
subsystems:
  ups:
    needed: 4
    count: {max: 5}
    trains: {min: 1, max: 2}
    parts: [{name: M-250, mtbf: 90000, mttr: 12, price: 26000}]
