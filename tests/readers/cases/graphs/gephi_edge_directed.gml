graph [
  Creator "Gephi"
  node [ id 0 label "Quay" ]
  node [ id 1 label "Mill" ]
  node [ id 2 label "Farm" ]
  edge [ source 0 target 1 value 1.0 directed 1 ]
  edge [ source 2 target 1 value 1.0 directed 0 ]
  edge [ source 2 target 0 value 1.0 directed 1 ]
]
