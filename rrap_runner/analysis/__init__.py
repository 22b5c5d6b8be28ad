"""What is drawn from fronts: picks, their explanation, and statistics."""
