"""From users' files and settings to checked values. Every refusal of bad input starts here or in `cli`."""
