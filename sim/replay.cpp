// The clock of replay.v under Verilator.
#include "Vtop.h"
#include "verilated.h"

// Verilator refers to this weakly, which the linker of macOS does not accept.
double sc_time_stamp() { return 0; }

int main(int argc, char** argv) {
    VerilatedContext context;
    context.randReset(2);  // Every register and memory powers up with a random value.
    context.commandArgs(argc, argv);
    context.traceEverOn(VM_TRACE);
    context.threads(1);
    Vtop bench{&context};
    const uint64_t half_period = 5000;  // Picoseconds.
    for (bench.clk = 0; !context.gotFinish(); bench.clk = !bench.clk) {
        bench.eval();
        context.timeInc(half_period);
    }
    bench.final();
}
