"""From users' files and settings to checked values."""
