# Our own swarm, for every kind of system. For its settings: solver=mopso --cfg job -p solver
name: mopso
