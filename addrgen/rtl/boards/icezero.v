// The sequencer on a Trenz IceZero (TE0876): an iCE40HX4K on a Raspberry Pi's header.
`default_nettype none

module top (
    input wire oscillator,  // 100 MHz

    input  wire sck,
    input  wire mosi,
    input  wire cs_n,
    output wire miso,
    input  wire trigger,

    output wire       rst,
    output wire       sel,
    output wire [9:0] rst_addr,
    output wire [9:0] sel_addr,
    output wire       sync,
    output wire [3:0] strobes
);
  localparam CLOCK_HZ = 50_000_000;
  localparam WORDS = 3584;  // 28 block RAMs; the frame log has the other 4
  localparam ADDRESS_BITS = 10;
  localparam BUSES = 2;

  reg clk = 0;
  always @(posedge oscillator) clk <= !clk;

  wire answer;
  assign miso = cs_n ? 1'bz : answer;

  // Configuration gives every register its initial value, so there is no reset.
  sequencer #(.CLOCK_HZ(CLOCK_HZ), .WORDS(WORDS), .ADDRESS_BITS(ADDRESS_BITS), .BUSES(BUSES)) sequencer (
      .clk(clk), .reset(1'b0), .sck(sck), .mosi(mosi), .cs_n(cs_n), .miso(answer), .trigger(trigger),
      .rst(rst), .sel(sel), .rst_addr(rst_addr), .sel_addr(sel_addr), .sync(sync), .strobes(strobes));
endmodule
