// Notes each frame's table and tick. Frame n lies at n modulo the log's length,
// so reading takes nothing away, and a host that fell behind can tell.
`default_nettype none

module frame_log (
    input wire clk,
    input wire reset,
    input wire clear,

    input wire        frame_starts,  // the sync rises after this tick
    input wire [15:0] table_id,

    output reg [31:0] frames = 0,
    output reg [47:0] tick = 0,

    input  wire [ 7:0] read_frame,
    output reg  [63:0] entry
);
  `include "protocol.vh"

  wire [47:0] next_tick = tick + 1;
  always @(posedge clk) tick <= reset ? 0 : next_tick;

  always @(posedge clk)
    if (clear) frames <= 0;
    else if (frame_starts) frames <= frames + 1;

  // The host drops any entry that was overwritten while it read.
  (* no_rw_check *) reg [63:0] entries[0:LOG_ENTRIES-1];
  always @(posedge clk) if (frame_starts) entries[frames[7:0]] <= {table_id, next_tick};
  always @(posedge clk) entry <= entries[read_frame];
endmodule
