# Made up: a fault tree from an Open-PSA file, with parts for some of its events.
mission_time: 1 year
structure: {fault_tree: {file: cooling.xml}}
parts: cooling_parts.csv
