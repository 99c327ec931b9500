"""How each core's invariants add up to its specification. Nothing here is trusted."""
