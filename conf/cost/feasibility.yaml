# Mettas: a unit costs alpha * exp((1 - feasibility) * (r - r_min) / (r_max - r))
kind: feasibility
feasibility: null  # for subsystems that state none; null: the system file's, or the law's default
