// Clocks the bench under Verilator.
#include "Vbench.h"

int main() {
    Vbench bench;
    bench.clk = 0;
    bench.eval();
    while (!Verilated::gotFinish()) {
        bench.clk = !bench.clk;
        bench.eval();
    }
    bench.final();
}
