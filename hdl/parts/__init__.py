"""Small circuits that several cores share."""
