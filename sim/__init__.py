"""Simulators, provers and the regression."""
