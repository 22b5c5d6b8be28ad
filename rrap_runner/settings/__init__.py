"""A job's settings: how their sources are layered, and how they are saved."""
