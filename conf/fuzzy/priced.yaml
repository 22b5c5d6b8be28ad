# Each subsystem's spread s is searched in [I_min, I], and multiplies its cost by (I / s)^gamma.
kind: priced
# null: the system file's value, or the default.
I: null
I_low: null
I_high: null
I_min: null
gamma: null
expectation: null
