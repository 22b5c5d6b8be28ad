# pymoo's MOEA/D. Needs the pymoo extra.
name: moead
evaluations: null  # null: the solver's own budget
archive: 100  # the population
