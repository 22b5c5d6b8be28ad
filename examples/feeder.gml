# A made-up feeder. The direct cable is not built yet.
graph [
  node [ id 0 label "Grid" ]
  node [ id 1 label "Tee" ]
  node [ id 2 label "Mill" ]
  edge [ source 0 target 1 length_km 12 status "built" ]
  edge [ source 1 target 2 length_km 3 status "built" ]
  edge [ source 0 target 2 length_km 14 status "planned" ]
]
