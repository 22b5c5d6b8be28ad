"""Results as tables, plots, HTML and terminal text."""
