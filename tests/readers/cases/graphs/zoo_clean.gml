graph [
  Network "Fen" Type "REN" Backbone 1 Testbed 0 Developed 1 DateType "Current"
  node [ id 0 label "Quay" Country "Ireland" Longitude -6.2 Internal 1 Latitude 53.1 ]
  node [ id 1 label "Mill" hyperedge 1 Internal 1 ]
  node [ id 2 label "Farm" type "PoP" geocode_id "12" ]
  edge [ source 0 target 1 LinkType "Fibre" LinkLabel "10 Gbps" LinkSpeed "10" LinkSpeedUnits "G" LinkSpeedRaw 10000000000.0 ]
  edge [ source 1 target 2 LinkNote "Leased" ]
  edge [ source 0 target 2 id "e2" ]
]
