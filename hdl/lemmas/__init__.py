"""The language of invariants. A proof checks each lemma on the Verilog before it uses it."""
