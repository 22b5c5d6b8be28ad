# Each subsystem's spread s is searched in [I_min, I], and multiplies its cost by (I / s)^gamma.
kind: priced
I: null  # null: the system file's, or 0.05
I_min: null  # null: the system file's, or I / 5
gamma: null  # null: the system file's, or 0.5
