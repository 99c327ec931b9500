"""What a median filter does to a signal."""
