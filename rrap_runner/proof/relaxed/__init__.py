"""The relaxation of a problem: finite lists of points, such that no design is better than some choice among them."""
