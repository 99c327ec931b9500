"""Faults that are planted in a core, to see whether its checks notice them."""
