# The swarm of Ebrahimipour et al. (2012), with its settings. For its settings: solver=mopso_paper --cfg job -p solver
name: mopso_paper
