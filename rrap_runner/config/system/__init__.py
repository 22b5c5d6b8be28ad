"""From a system file or a table of designs to the values of the model."""
