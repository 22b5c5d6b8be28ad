# Each unit gets the factor of the tier that it falls in.
kind: incremental
up_to: null  # null: the system file's tiers, or the paper's
factors: null
