"""Rules that a design has to keep. `kinds` turns each into `limits`, and `satisfying` finds a design within them."""
