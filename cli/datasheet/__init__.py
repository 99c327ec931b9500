"""`generate --datasheet`: one HTML page about one configuration. Nothing here names a core."""
