"""Our swarms beside general optimisers. Run `python -m scripts.bench --help`."""
