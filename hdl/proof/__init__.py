"""The language in which a circuit states its invariants. `sim.formal` checks them."""
