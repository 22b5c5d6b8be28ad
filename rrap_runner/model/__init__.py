"""A system compiled to flat arrays, and the evaluation of its designs."""
