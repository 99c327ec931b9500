"""From a core to a Verilog file and its manifest."""
