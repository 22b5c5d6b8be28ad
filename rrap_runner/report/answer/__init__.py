"""What a sweep found out about the value that it sweeps, in tables, charts and files."""
