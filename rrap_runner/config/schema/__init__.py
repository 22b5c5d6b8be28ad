"""The keys that files and commands may hold, with the checks that concern one entry at a time."""
