# A reliability r stands for the triangle (r - I, r, r + I).
kind: triangular
I: null  # null: the system file's, or 0, which is crisp
