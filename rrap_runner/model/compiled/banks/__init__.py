"""How often a subsystem's units leave it failed: `like` units by a formula, and a `mix` by what it delivers."""
