"""A fault tree in the Open-PSA Model Exchange Format, read as the `gates` and plain blocks of a system file."""
