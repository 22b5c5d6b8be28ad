# pymoo's NSGA-II. Needs the pymoo extra. For its settings: solver=nsga2 --cfg job -p solver
name: nsga2
