"""Units as people write them. Each function that converts raises ValueError."""
