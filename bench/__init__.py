"""Long measurements behind `make bench`, `make soak` and `make mutate`."""
