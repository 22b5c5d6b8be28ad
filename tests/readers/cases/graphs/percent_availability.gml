graph [
  node [ id 0 label "Quay" ]
  node [ id 1 label "Mill" ]
  node [ id 2 label "Farm" ]
  edge [ source 0 target 1 availability 99.5 ]
  edge [ source 1 target 2 availability 99.9 ]
]
