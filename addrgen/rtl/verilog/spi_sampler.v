// Brings an SPI bus in mode 0 into the sequencer's clock domain, as one-tick events.
// SCK may run at up to an eighth of clk, and CS must stay high for eight ticks.
`default_nettype none

module spi_sampler (
    input  wire clk,
    input  wire sck,
    input  wire mosi,
    input  wire cs_n,
    output reg  opened = 0,   // CS fell
    output reg  sampled = 0,  // SCK rose; the bit is in data
    output wire data,
    output reg  closed = 0    // CS rose
);
  // Two stages against metastability, and a third to see edges.
  reg [2:0] clocks = 0, bits = 0, selects = 0;
  always @(posedge clk) clocks <= {clocks[1:0], sck};
  always @(posedge clk) bits <= {bits[1:0], mosi};
  always @(posedge clk) selects <= {selects[1:0], !cs_n};

  always @(posedge clk) opened <= selects[2:1] == 2'b01;
  always @(posedge clk) sampled <= clocks[2:1] == 2'b01 && selects[1];
  always @(posedge clk) closed <= selects[2:1] == 2'b10;
  assign data = bits[2];
endmodule
