"""Proofs on the emitted Verilog."""
