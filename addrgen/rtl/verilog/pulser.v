// Shapes one pulse: set-up, pulse, hold. Each time is in ticks, less one.
`default_nettype none

module pulser (
    input  wire        clk,
    input  wire        reset,
    input  wire        start,  // only when ready
    input  wire [23:0] setup_time,
    input  wire [23:0] pulse_time,
    input  wire [23:0] hold_time,
    output reg         pulse = 0,
    output wire        falling,  // this is the pulse's last tick
    output wire        ready     // the address may change after this tick
);
  reg setting_up = 0, counting = 0;
  reg [23:0] count = 0;
  wire rising = setting_up && !counting;
  assign falling = pulse && !counting;
  assign ready = !setting_up && !pulse && !counting;

  // counting is count != 0, kept in a register because so much hangs on it.
  wire [23:0] next_time = setting_up ? pulse_time : pulse ? hold_time : setup_time;
  always @(posedge clk) count <= counting ? count - 1 : next_time;

  always @(posedge clk)
    if (reset) counting <= 0;
    else if (counting) counting <= count != 1;
    else counting <= (start || setting_up || pulse) && next_time != 0;

  always @(posedge clk) setting_up <= !reset && (start || setting_up && counting);
  always @(posedge clk) pulse <= !reset && (rising || pulse && counting);

`ifdef FORMAL
  always @* assert (!(setting_up && pulse));
  always @* if (start) assert (ready);
`endif
endmodule
