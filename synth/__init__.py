"""Synthesis flows and reports."""
