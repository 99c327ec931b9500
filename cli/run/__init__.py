"""`rankcore run`: the command, and an adapter for each core."""
