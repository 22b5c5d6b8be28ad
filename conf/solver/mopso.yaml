# Our own swarm, close to optimal on every kind of system.
name: mopso
evaluations: null  # null: grows with the system
archive: 100
particles: 32
inertia: 0.4
c1: 1.0
c2: 1.5
