"""Proof by model checking, which needs no lemmas but only suits small cores. It names no core."""
