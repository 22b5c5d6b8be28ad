# To repeat this run: python -m rrap_runner --repeat config.yaml
format: 1
version: 0.1.0
cost:
  kind: classic
discount:
  kind: all_units
  up_to: [2, 4]
  factors: [1.0, 0.9, 0.8]
fuzzy:
  kind: triangular
  I: 0.0
solver:
  name: exact
seed: 0
pick:
  budget: null
  target: null
  pessimistic: false
plots: false
tracking:
  kind: none
designs: null
system:
  name: pump
  mission_time: null
  max_cost: null
  min_reliability: null
  resources: {}
  demand: null
  structure: null
  subsystems:
    pump:
      count:
        min: 1
        max: 3
      needed: 1
      redundancy: active
      switch: null
      mixing: false
      spread: null
      discount: null
      parts:
      - name: A
        reliability: 0.9
        unreliability: null
        failure_rate: null
        mtbf: null
        price: 10.0
        capacity: null
        states: null
        uses: {}
