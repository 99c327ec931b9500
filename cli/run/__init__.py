"""`rankcore run`: a user's data through the emitted Verilog."""
