# alpha * (-T / ln r)^beta * n
kind: per_unit
