"""A system's file and those that it names, joined into the data of one system that needs no file."""
