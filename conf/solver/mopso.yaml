# Our own swarm, close to optimal on every kind of system.
name: mopso
evaluations: null  # null: grows with the system
archive: 100
particles: 32
inertia: 0.4
c1: 0.2
c2: 0.9
