"""What the rows of a parts table stand for."""
