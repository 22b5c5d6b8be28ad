"""A problem as flat arrays, and the kernels that evaluate designs on them."""
