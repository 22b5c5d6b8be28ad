"""A chart is stated once, laid out once, and drawn as SVG or PNG with the same look."""
