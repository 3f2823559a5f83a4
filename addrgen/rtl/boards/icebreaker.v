// The sequencer on an iCEBreaker: an iCE40UP5K, with pins for one shared address bus.
`default_nettype none

module top (
    input wire oscillator,  // 12 MHz

    input  wire sck,
    input  wire mosi,
    input  wire cs_n,
    output wire miso,
    input  wire trigger,

    output wire        rst,
    output wire        sel,
    output wire [11:0] addr,
    output wire        sync,
    output wire [ 3:0] strobes
);
  localparam CLOCK_HZ = 24_000_000;
  localparam WORDS = 32768;  // all four SPRAMs
  localparam ADDRESS_BITS = 12;
  localparam BUSES = 1;

  // From icepll -i 12 -o 24.
  wire clk, locked;
  SB_PLL40_PAD #(.FEEDBACK_PATH("SIMPLE"), .DIVR(0), .DIVF(63), .DIVQ(5), .FILTER_RANGE(1)) pll (
      .PACKAGEPIN(oscillator), .PLLOUTGLOBAL(clk), .LOCK(locked), .RESETB(1'b1), .BYPASS(1'b0));

  reg [1:0] steady = 0;
  always @(posedge clk) steady <= {steady[0], locked};

  wire answer;
  assign miso = cs_n ? 1'bz : answer;

  sequencer #(.CLOCK_HZ(CLOCK_HZ), .WORDS(WORDS), .ADDRESS_BITS(ADDRESS_BITS), .BUSES(BUSES)) sequencer (
      .clk(clk), .reset(!steady[1]), .sck(sck), .mosi(mosi), .cs_n(cs_n), .miso(answer), .trigger(trigger),
      .rst(rst), .sel(sel), .rst_addr(addr), .sel_addr(), .sync(sync), .strobes(strobes));
endmodule
