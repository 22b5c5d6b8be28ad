"""Lays out the block diagram of a system, so that no wire passes through a block."""
