# alpha * (-T / ln r)^beta * (n + exp(n/4))
kind: classic
