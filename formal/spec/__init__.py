"""What is claimed of each core, about its ports alone. Both provers read it from here."""
