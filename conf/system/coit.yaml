# Fourteen subsystems in series, with Erlang lives, where each chooses between active and cold standby.
# Source: Coit (2003). The figures are recalled, and were not checked against the printed paper. At the mission time each
# part has the reliability of Fyffe's within 0.0012, and an exact search gives the published optima, also recalled.
name: coit
common_cause: 0  # the benchmark takes units to fail independently
mission_time: 100
max_cost: 130

resources:
  weight: {limit: 170}

subsystems:
  s1:
    count: {min: 1, max: 6}
    redundancy: [active, cold]
    switch: 0.99
    parts:
      - {name: p1, gamma: {shape: 2, rate: 0.00532}, price: 1, uses: {weight: 3}}
      - {name: p2, gamma: {shape: 1, rate: 0.000726}, price: 1, uses: {weight: 4}}
      - {name: p3, gamma: {shape: 2, rate: 0.00499}, price: 2, uses: {weight: 2}}
      - {name: p4, gamma: {shape: 3, rate: 0.00818}, price: 2, uses: {weight: 5}}
  s2:
    count: {min: 1, max: 6}
    redundancy: [active, cold]
    switch: 0.99
    parts:
      - {name: p1, gamma: {shape: 3, rate: 0.00818}, price: 2, uses: {weight: 8}}
      - {name: p2, gamma: {shape: 1, rate: 0.000619}, price: 1, uses: {weight: 10}}
      - {name: p3, gamma: {shape: 2, rate: 0.00431}, price: 1, uses: {weight: 9}}
  s3:
    count: {min: 1, max: 6}
    redundancy: [active, cold]
    switch: 0.99
    parts:
      - {name: p1, gamma: {shape: 3, rate: 0.0133}, price: 2, uses: {weight: 7}}
      - {name: p2, gamma: {shape: 3, rate: 0.011}, price: 3, uses: {weight: 5}}
      - {name: p3, gamma: {shape: 3, rate: 0.0124}, price: 1, uses: {weight: 6}}
      - {name: p4, gamma: {shape: 2, rate: 0.00466}, price: 4, uses: {weight: 4}}
  s4:
    count: {min: 1, max: 6}
    redundancy: [active, cold]
    switch: 0.99
    parts:
      - {name: p1, gamma: {shape: 2, rate: 0.00741}, price: 3, uses: {weight: 5}}
      - {name: p2, gamma: {shape: 3, rate: 0.0124}, price: 4, uses: {weight: 6}}
      - {name: p3, gamma: {shape: 2, rate: 0.00683}, price: 5, uses: {weight: 4}}
  s5:
    count: {min: 1, max: 6}
    redundancy: [active, cold]
    switch: 0.99
    parts:
      - {name: p1, gamma: {shape: 1, rate: 0.000619}, price: 2, uses: {weight: 4}}
      - {name: p2, gamma: {shape: 2, rate: 0.00431}, price: 2, uses: {weight: 3}}
      - {name: p3, gamma: {shape: 3, rate: 0.00818}, price: 3, uses: {weight: 5}}
  s6:
    count: {min: 1, max: 6}
    redundancy: [active, cold]
    switch: 0.99
    parts:
      - {name: p1, gamma: {shape: 3, rate: 0.00436}, price: 3, uses: {weight: 5}}
      - {name: p2, gamma: {shape: 3, rate: 0.00567}, price: 3, uses: {weight: 4}}
      - {name: p3, gamma: {shape: 2, rate: 0.00268}, price: 2, uses: {weight: 5}}
      - {name: p4, gamma: {shape: 1, rate: 0.000408}, price: 2, uses: {weight: 4}}
  s7:
    count: {min: 1, max: 6}
    redundancy: [active, cold]
    switch: 0.99
    parts:
      - {name: p1, gamma: {shape: 3, rate: 0.0105}, price: 4, uses: {weight: 7}}
      - {name: p2, gamma: {shape: 2, rate: 0.00466}, price: 4, uses: {weight: 8}}
      - {name: p3, gamma: {shape: 2, rate: 0.00394}, price: 5, uses: {weight: 9}}
  s8:
    count: {min: 1, max: 6}
    redundancy: [active, cold]
    switch: 0.99
    parts:
      - {name: p1, gamma: {shape: 3, rate: 0.015}, price: 3, uses: {weight: 4}}
      - {name: p2, gamma: {shape: 1, rate: 0.00105}, price: 5, uses: {weight: 7}}
      - {name: p3, gamma: {shape: 3, rate: 0.0105}, price: 6, uses: {weight: 6}}
  s9:
    count: {min: 1, max: 6}
    redundancy: [active, cold]
    switch: 0.99
    parts:
      - {name: p1, gamma: {shape: 2, rate: 0.00268}, price: 2, uses: {weight: 8}}
      - {name: p2, gamma: {shape: 1, rate: 0.000101}, price: 3, uses: {weight: 9}}
      - {name: p3, gamma: {shape: 1, rate: 0.000408}, price: 4, uses: {weight: 7}}
      - {name: p4, gamma: {shape: 1, rate: 0.000943}, price: 3, uses: {weight: 8}}
  s10:
    count: {min: 1, max: 6}
    redundancy: [active, cold]
    switch: 0.99
    parts:
      - {name: p1, gamma: {shape: 3, rate: 0.0141}, price: 4, uses: {weight: 6}}
      - {name: p2, gamma: {shape: 2, rate: 0.00683}, price: 4, uses: {weight: 5}}
      - {name: p3, gamma: {shape: 1, rate: 0.00105}, price: 5, uses: {weight: 6}}
  s11:
    count: {min: 1, max: 6}
    redundancy: [active, cold]
    switch: 0.99
    parts:
      - {name: p1, gamma: {shape: 2, rate: 0.00394}, price: 3, uses: {weight: 5}}
      - {name: p2, gamma: {shape: 2, rate: 0.00355}, price: 4, uses: {weight: 6}}
      - {name: p3, gamma: {shape: 2, rate: 0.00314}, price: 5, uses: {weight: 6}}
  s12:
    count: {min: 1, max: 6}
    redundancy: [active, cold]
    switch: 0.99
    parts:
      - {name: p1, gamma: {shape: 1, rate: 0.00236}, price: 2, uses: {weight: 4}}
      - {name: p2, gamma: {shape: 2, rate: 0.00769}, price: 3, uses: {weight: 5}}
      - {name: p3, gamma: {shape: 3, rate: 0.0133}, price: 4, uses: {weight: 6}}
      - {name: p4, gamma: {shape: 3, rate: 0.011}, price: 5, uses: {weight: 7}}
  s13:
    count: {min: 1, max: 6}
    redundancy: [active, cold]
    switch: 0.99
    parts:
      - {name: p1, gamma: {shape: 2, rate: 0.00215}, price: 2, uses: {weight: 5}}
      - {name: p2, gamma: {shape: 3, rate: 0.00436}, price: 3, uses: {weight: 5}}
      - {name: p3, gamma: {shape: 3, rate: 0.00665}, price: 2, uses: {weight: 6}}
  s14:
    count: {min: 1, max: 6}
    redundancy: [active, cold]
    switch: 0.99
    parts:
      - {name: p1, gamma: {shape: 3, rate: 0.011}, price: 4, uses: {weight: 6}}
      - {name: p2, gamma: {shape: 1, rate: 0.000834}, price: 4, uses: {weight: 7}}
      - {name: p3, gamma: {shape: 2, rate: 0.00355}, price: 5, uses: {weight: 6}}
      - {name: p4, gamma: {shape: 3, rate: 0.00436}, price: 6, uses: {weight: 9}}
