# A reliability r stands for the triangle (r - I_low, r, r + I_high).
kind: triangular
I: null  # null: the system file's, or 0, which is crisp
I_low: null  # null: the system file's, or I
I_high: null
expectation: null  # corners, as in the paper, or integral
