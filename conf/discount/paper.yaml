# Ebrahimipour et al. (2012): full price up to 2 units, 10% off up to 4, 20% off above.
kind: all_units
up_to: [2, 4]
factors: [1.0, 0.9, 0.8]
