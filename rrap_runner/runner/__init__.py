"""One run or one sweep, from a checked plan to files, and from files to MLflow."""
