# pymoo's SMS-EMOA. Needs the pymoo extra.
name: smsemoa
evaluations: null  # null: the solver's own budget
archive: 100  # the population
