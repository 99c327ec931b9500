"""The `rankcore` command."""
