"""The block diagram of a system, laid out so that no wire passes through a block."""
