// The status words, as they were when the transfer began.
`default_nettype none

module status #(
    parameter CLOCK_HZ = 50_000_000,
    parameter WORDS = 1024,
    parameter ADDRESS_BITS = 16,
    parameter BUSES = 2,
    parameter BITS = $clog2(WORDS)
) (
    input wire clk,
    input wire capture,

    input wire [     2:0] fault,
    input wire            waiting,
    input wire [     2:0] batches,
    input wire [BITS-1:0] start,
    input wire [    15:0] table_id,
    input wire [    31:0] frames,
    input wire [    47:0] tick,

    // These change only between transfers.
    input wire [    15:0] serial,
    input wire [BITS-1:0] committed,
    input wire [BITS-1:0] written,

    input  wire [ 9:0] index,
    output reg  [31:0] word
);
  `include "protocol.vh"
  localparam [31-BITS:0] PAD = 0;

  reg [15:0] state_then = 0, table_then = 0;
  reg [BITS-1:0] start_then = 0;
  reg [31:0] frames_then = 0;
  reg [47:0] tick_then = 0;
  always @(posedge clk) if (capture) state_then <= {5'b0, fault, waiting, 4'b0, batches};
  always @(posedge clk) if (capture) start_then <= start;
  always @(posedge clk) if (capture) table_then <= table_id;
  always @(posedge clk) if (capture) frames_then <= frames;
  always @(posedge clk) if (capture) tick_then <= tick;

  always @*
    case (index)
      0: word = {MAGIC, VERSION};
      1: word = CLOCK_HZ;
      2: word = WORDS;
      3: word = BUSES << 8 | ADDRESS_BITS;
      4: word = {state_then, serial};
      5: word = {PAD, start_then};
      6: word = {PAD, committed};
      7: word = {PAD, written};
      8: word = {16'b0, table_then};
      9: word = frames_then;
      10: word = {16'b0, tick_then[47:32]};
      11: word = tick_then[31:0];
      default: word = 0;
    endcase
endmodule
