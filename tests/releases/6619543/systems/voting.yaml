# Made up: a vote over subsystems whose parts come from a table.
parts: voting.csv
mission_time: 8760
discount: paper
resources: {floor_space: 9}
structure:
  blocks: {series: [feed, {at_least: 2, of: [left, right, {parallel: [middle, feed]}]}]}
subsystems:
  left: {count: 2}
