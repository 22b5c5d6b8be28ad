graph [
  node [ id 0 label "Quay" type "PoP" ]
  node [ id 1 label "Mill" type "Planned PoP" ]
  node [ id 2 label "Farm" type "PoP" ]
  edge [ source 0 target 1 ]
  edge [ source 1 target 2 ]
  edge [ source 0 target 2 ]
]
