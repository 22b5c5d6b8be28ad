# The usual question on each shipped system, for experiment=benchmark. All are asked with no spread and no discount.
# best_known is the highest reliability within the budget, or the least cost that reaches the target. Each was
# recomputed from the figures in the system's file, which names their source. A reliability is rounded down.
# recalled marks a system whose figures were not checked against the printed paper, so that the table says so.
series: {budget: 175, best_known: 0.9316823879}
series_parallel: {budget: 175, best_known: 0.9999766490}
bridge: {budget: 175, best_known: 0.9998896375}
overspeed: {budget: 400, best_known: 0.9999546746}
pharmaceutical: {budget: 553, best_known: 0.9588632168}
twenty_unit: {budget: 700, best_known: 0.8916906890}
fyffe: {budget: 130, best_known: 0.9868110158}
coit: {budget: 130, best_known: 0.9875197975, recalled: true}
lev4: {target: 0.99, best_known: 8.328, recalled: true}
lev5: {target: 0.99, best_known: 17.05, recalled: true}
