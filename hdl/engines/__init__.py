"""Rank engines: interchangeable ways to rank a sliding window."""
