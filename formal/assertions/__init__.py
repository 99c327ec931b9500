"""A second opinion: the bus rules as plain assertions, proved by SymbiYosys."""
