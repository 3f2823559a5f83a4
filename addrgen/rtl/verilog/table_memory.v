// One port, and no read during a write: the shape that both block RAM and the UP5K's SPRAM have.
`default_nettype none

module table_memory #(
    parameter WORDS = 1024
) (
    input  wire                     clk,
    input  wire [$clog2(WORDS)-1:0] address,
    input  wire                     write,
    input  wire [             31:0] data_in,
    output reg  [             31:0] data_out
);
  reg [31:0] words[0:WORDS-1];
  always @(posedge clk)
    if (write) words[address] <= data_in;
    else data_out <= words[address];
endmodule
