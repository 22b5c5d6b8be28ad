"""What a swept value does: to the cost of a reliability, to the reliability of a budget, and to a chosen design."""
