"""NumPy models of the cores."""
