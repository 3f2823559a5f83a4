// Drives the sequencer as standard input says, and prints each change of its outputs.
// Each line is a letter and a number:
//
//   w N  wait N ticks               b N  send the byte N, in 64 ticks; prints "miso" and its answer
//   d 0  raise chip select (1 tick) t N  set the trigger to N (1 tick)
//   s 0  print "now" and the tick, and flush (1 tick)
//
// It acts on the falling clock edge, in the middle of a tick, and so races with nothing.
`default_nettype none

module bench #(
    parameter CLOCK_HZ = 50_000_000,
    parameter WORDS = 1024,
    parameter ADDRESS_BITS = 16,
    parameter BUSES = 2
) (
`ifdef NETLIST
    input wire oscillator,
`endif
    input wire clk
);
  reg sck = 0, mosi = 0, cs_n = 1, trigger = 0;
  wire miso, rst, sel, sync;
  wire [ADDRESS_BITS-1:0] rst_addr, sel_addr;
  wire [3:0] strobes;

`ifdef NETLIST
  chip dut (.oscillator(oscillator),
`else
  sequencer #(.CLOCK_HZ(CLOCK_HZ), .WORDS(WORDS), .ADDRESS_BITS(ADDRESS_BITS), .BUSES(BUSES)) dut (.clk(clk), .reset(1'b0),
`endif
      .sck(sck), .mosi(mosi), .cs_n(cs_n), .miso(miso), .trigger(trigger),
      .rst(rst), .sel(sel), .rst_addr(rst_addr), .sel_addr(sel_addr), .sync(sync), .strobes(strobes));

  wire [2*ADDRESS_BITS+6:0] outputs = {rst, sel, rst_addr, sel_addr, sync, strobes};
  reg [2*ADDRESS_BITS+6:0] shown = 0;
  reg [63:0] tick = 0, number = 0, ticks_left = 0;
  reg [7:0] letter = 0, answer = 0;
  localparam [31:0] STDIN = 32'h8000_0000;

  always @(negedge clk) begin
    tick = tick + 1;
    if (outputs !== shown) $display("pins %0d %0d %0d %0d %0d %0d %0d", tick, rst, sel, rst_addr, sel_addr, sync, strobes);
    shown = outputs;

    if (ticks_left == 0) begin
      letter = 0;
      if ($fscanf(STDIN, " %c %d", letter, number) != 2) $finish;
      ticks_left = letter == "w" ? number : letter == "b" ? 64 : 1;
      case (letter)
        "d": {cs_n, sck} = 2'b10;
        "t": trigger = number[0];
        "s": begin
          $display("now %0d", tick);
          $fflush;
        end
        default: ;
      endcase
    end
    ticks_left = ticks_left - 1;

    // SPI at its fastest: four ticks low, four high.
    if (letter == "b") begin
      {cs_n, sck, mosi} = {1'b0, !ticks_left[2], number[ticks_left[5:0]>>3]};
      if (ticks_left[2:0] == 3) answer = {answer[6:0], miso};
      if (ticks_left == 0) $display("miso %0d", answer);
    end
  end
endmodule
