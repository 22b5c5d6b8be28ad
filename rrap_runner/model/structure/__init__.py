"""Forms of structure. Each compiles to one reduced, ordered binary decision diagram."""
