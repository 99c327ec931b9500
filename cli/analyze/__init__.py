"""The topics of `rankcore analyze`."""
