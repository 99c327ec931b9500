"""The language in which a circuit states its invariants. `formal` checks them."""
