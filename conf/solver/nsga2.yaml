# pymoo's NSGA-II. Needs the pymoo extra.
name: nsga2
evaluations: null  # null: the solver's own budget
archive: 100  # the population
