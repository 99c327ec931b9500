"""The stages of the detector for maps."""
