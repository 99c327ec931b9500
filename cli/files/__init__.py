"""Readers and writers for users' recordings and images."""
