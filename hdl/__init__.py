"""The cores, as Amaranth components."""
