"""Which solver, or which of its settings, did better in a sweep."""
