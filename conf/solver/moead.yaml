# pymoo's MOEA/D. Needs the pymoo extra. For its settings: solver=moead --cfg job -p solver
name: moead
