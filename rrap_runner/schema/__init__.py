"""The keys that a system and a job may state, their checks, and the model's values that are built from them."""
