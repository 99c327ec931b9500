"""Area and delay: the yosys, nextpnr and OpenSTA flows, and the reports made from them."""
