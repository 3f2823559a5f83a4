// Holds one operand until its exact tick: eight after it was due, however late it came.
`default_nettype none

module lane #(
    parameter WIDTH = 16
) (
    input  wire             clk,
    input  wire             running,
    input  wire             load,
    input  wire [      2:0] lateness,
    input  wire [WIDTH-1:0] operand_in,
    output wire             fire,
    output reg  [WIDTH-1:0] operand = 0,
    output wire             crowded  // loaded before it had fired
);
  reg holding = 0;
  reg [2:0] age = 0;
  assign fire = running && holding && &age;
  assign crowded = load && holding && !fire;

  always @(posedge clk) holding <= load || holding && running && !fire;
  always @(posedge clk) age <= load ? lateness : age + 1;
  always @(posedge clk) if (load) operand <= operand_in;
endmodule
