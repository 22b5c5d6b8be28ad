# A file is kept as shards, of which any 17 give it back. The rate and the repair time are those of Backblaze's
# erasure-coding-durability. The price is made up.
measure: durability
mission_time: 1 year
common_cause: 0
subsystems:
  shards: {count: {max: 22}, needed: 17, failure_rate: 0.00405/year, mttr: 6.5 days, price: 300}
