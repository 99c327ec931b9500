"""The options of each core, checked on construction."""
