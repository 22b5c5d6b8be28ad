# pymoo's SMS-EMOA. Needs the pymoo extra. For its settings: solver=smsemoa --cfg job -p solver
name: smsemoa
