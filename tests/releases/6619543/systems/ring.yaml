# Made up: a network from a graph file, whose links are chosen from a catalogue.
structure:
  network:
    file: ring.gml
    source: Control room
    sink: Intake
    each_link: {count: {max: 2}, parts: [{name: copper, reliability: 0.95, price: 3}, {name: fibre, reliability: 0.99, price: 8}]}
