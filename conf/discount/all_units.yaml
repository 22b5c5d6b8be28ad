# Every unit gets the factor of the tier that the count falls in.
kind: all_units
up_to: null  # null: the system file's tiers, or the paper's
factors: null
