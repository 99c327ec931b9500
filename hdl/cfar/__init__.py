"""The stages of the CFAR detector."""
