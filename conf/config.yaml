defaults:
  - _self_
  # null leaves the choice to the system's file: classic, none and crisp where that is silent too.
  - cost: null
  - discount: null
  - fuzzy: null
  - solver: mopso
  - proof: quick
  - tracking: mlflow
  - experiment: null
  # A run keeps its own config.yaml and prints its own progress.
  - override hydra/hydra_logging: none
  - override hydra/job_logging: none

system: bridge  # a name from conf/system, or a .yaml, .yml, .csv or .xlsx file
seed: 0
designs: null  # a table of designs to evaluate
pick:
  budget: null  # the most reliable design that costs at most this
  target: null  # the cheapest design that is at least this reliable
  credibility: null  # from 0.5 to 1: how surely both have to hold, where figures are fuzzy
  pessimistic: false  # true is a credibility of 1
  from_front: null  # whether picks are rows of the front, and not solved for. null: where solvers are studied
plots: true  # false, or {format: svg} or pdf in place of png
resume: false  # true, or a folder to take finished jobs from

hydra:
  output_subdir: null
  job:
    name: rrap_runner
    chdir: false
