"""From bytes to tables and trees. Nothing here knows what a system is."""
