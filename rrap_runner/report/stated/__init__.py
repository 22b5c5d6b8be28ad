"""What the user has stated, as it was understood."""
