# @package _global_
# The study of Ebrahimipour et al. (2012): both examples at ten spreads, by its swarm and by ours.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      system: bridge,overspeed
      solver: mopso_paper,mopso
      fuzzy.I: 0.01,0.02,...,0.1
