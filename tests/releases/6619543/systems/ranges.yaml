# Made up: a table whose MTBFs are fuzzy.
mission_time: 1 year
parts: ranges.csv
