"""The command line: its arguments, the sweep syntax, and the plan of jobs that they make."""
