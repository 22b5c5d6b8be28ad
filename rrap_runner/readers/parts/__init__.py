"""A parts table, read as the `subsystems` and `resources` of a system file."""
