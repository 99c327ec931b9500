"""The stages of the image filter."""
