# @package _global_
# Any solvers on every shipped system, each at its usual budget of conf/benchmarks.yaml. It ends in the table of a paper.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      system: series,series_parallel,bridge,overspeed,pharmaceutical,twenty_unit,fyffe,coit,lev4,lev5
      solver: mopso
      solver.evaluations: 20000
      seed: range(30)
