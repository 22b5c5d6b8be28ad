"""What the pages of runs and of sweeps share."""
