"""Benches and stimulus. They see only the Verilog and the models."""
