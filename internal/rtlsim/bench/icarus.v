// Clocks the bench under Icarus, in real time. With +vcd=FILE it records the sequencer's pins.
`timescale 1ns / 1ps
`default_nettype none

module icarus #(
    parameter CLOCK_HZ = 50_000_000,
    parameter WORDS = 1024,
    parameter ADDRESS_BITS = 16,
    parameter BUSES = 2
);
  // Each edge is placed from time 0, so that rounding to picoseconds does not add up.
  reg oscillator = 0, clk;
  real edges = 0;
`ifdef NETLIST
  localparam EDGES_PER_TICK = 4;  // the chip halves its oscillator
  always @(posedge oscillator) clk <= clk !== 1;
`else
  localparam EDGES_PER_TICK = 2;
  always @(oscillator) if (edges > 0) clk = oscillator;
`endif
  always begin
    #((edges + 1) * 1e9 / EDGES_PER_TICK / CLOCK_HZ - $realtime);
    edges = edges + 1;
    oscillator = !oscillator;
  end

  bench #(.CLOCK_HZ(CLOCK_HZ), .WORDS(WORDS), .ADDRESS_BITS(ADDRESS_BITS), .BUSES(BUSES)) bench (
`ifdef NETLIST
      .oscillator(oscillator),
`endif
      .clk(clk));

  // A scope with the pins alone; the clock would swamp them.
  if (1) begin : pins
    wire rst = bench.rst, sel = bench.sel, sync = bench.sync;
    wire [ADDRESS_BITS-1:0] rst_addr = bench.rst_addr, sel_addr = bench.sel_addr;
    wire [3:0] strobes = bench.strobes;
    wire sck = bench.sck, mosi = bench.mosi, miso = bench.miso, cs_n = bench.cs_n;
  end

  reg [8*1024-1:0] file;
  initial
    if ($value$plusargs("vcd=%s", file)) begin
      $dumpfile(file);
      $dumpvars(1, pins);
    end
endmodule
