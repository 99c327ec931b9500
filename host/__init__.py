"""The machine that we run on: child processes, caches and files."""
