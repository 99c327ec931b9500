"""Proof by induction, from the lemmas that a core offers. It names no core."""
