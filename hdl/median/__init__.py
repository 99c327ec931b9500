"""The running median, or any other rank."""
