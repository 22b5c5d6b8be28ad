"""Shows results as tables, plots, HTML and terminal text."""
