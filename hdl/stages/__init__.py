"""Small stages that any core may use."""
