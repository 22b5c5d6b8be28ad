graph [
  node [ id 0 label "Quay" ]
  node [ id 1 label "Mill" ]
  node [ id 2 label "Farm" ]
  edge [ source 0 target 1 faults_per_km_year 0.05 length_km 8 repair_hours 6 ]
  edge [ source 1 target 2 faults_per_km_year 0.1 length_km 2 repair_hours 6 ]
]
