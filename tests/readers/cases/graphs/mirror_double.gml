graph [
  directed 1 multigraph 1
  node [ id 0 label "Quay" ]
  node [ id 1 label "Mill" ]
  node [ id 2 label "Farm" ]
  edge [ source 0 target 1 key 0 ]
  edge [ source 0 target 1 key 1 ]
  edge [ source 1 target 0 key 0 ]
  edge [ source 1 target 0 key 1 ]
  edge [ source 1 target 2 key 0 ]
  edge [ source 2 target 1 key 0 ]
]
