"""Reads a fault tree in the Open-PSA Model Exchange Format as the `gates` and `subsystems` of a system file."""
