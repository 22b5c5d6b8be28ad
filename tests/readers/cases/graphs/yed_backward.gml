Creator "yFiles"
Version "2.18"
graph [
  hierarchic 1 directed 1
  node [ id 0 label "Quay" ]
  node [ id 1 label "Mill" ]
  node [ id 2 label "Farm" ]
  edge [ source 0 target 1 graphics [ fill "#000000" targetArrow "standard" ] ]
  edge [ source 2 target 1 graphics [ fill "#000000" sourceArrow "standard" ] ]
  edge [ source 0 target 2 graphics [ fill "#000000" targetArrow "standard" ] ]
]
