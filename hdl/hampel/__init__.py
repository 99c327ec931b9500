"""The stages of the Hampel filter."""
