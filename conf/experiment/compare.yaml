# @package _global_
# Our swarms against pymoo's solvers, at equal evaluations and archive size. Needs the pymoo extra.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      solver: mopso,mopso_paper,nsga2,smsemoa,moead
      solver.evaluations: 10000
      solver.archive: 100
      seed: range(11)
