resources: {weight: 90}
subsystems:
  pump:
    count: {max: 3}
    parts: [{name: A, reliability: 0.9, price: 5, uses: {wieght: 40}}]
