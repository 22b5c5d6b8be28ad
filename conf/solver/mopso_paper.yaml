# The swarm of Ebrahimipour et al. (2012), with its settings: 20 particles for 50 iterations.
name: mopso_paper
evaluations: 1000
archive: 50
particles: 20
inertia: 0.4
c1: 2.0
c2: 2.0
