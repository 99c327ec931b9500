# What the boards share. Set CLOCK_MHZ and FAMILY before including this file.
COMMON := $(dir $(lastword $(MAKEFILE_LIST)))
SOURCES := $(COMMON)top.v $(COMMON)uart.v build/byte_median.v
SET_CLOCK := chparam -set CLOCK_MHZ $(CLOCK_MHZ) top

.PHONY: sim
.DELETE_ON_ERROR:

sim: $(COMMON)top_tb.v $(SOURCES)
	iverilog -g2005 -Ptop_tb.CLOCK_MHZ=$(CLOCK_MHZ) -o build/top_tb.vvp $^
	vvp -n build/top_tb.vvp | tee build/sim.log
	@grep -q PASS build/sim.log

build/byte_median.v:
	rankcore generate median --window 5 --interface valid --family $(FAMILY) --name byte_median -o $@
