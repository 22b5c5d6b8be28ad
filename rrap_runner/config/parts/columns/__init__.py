"""What the columns of a parts table mean, by their headers and their cells."""
