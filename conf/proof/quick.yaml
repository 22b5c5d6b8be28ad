kind: quick
gap: 0.001  # it stops once no design can be cheaper by more than this share
improve: null  # whether its designs replace those that they beat. null: unless the search is the subject
