// Drives RST and SEL with their addresses. A pulse whose bus is in use is dropped,
// so no table can move an address during a pulse.
`default_nettype none

module row_driver #(
    parameter ADDRESS_BITS = 16
) (
    input wire clk,
    input wire reset,

    input wire [23:0] setup_time,
    input wire [23:0] hold_time,
    input wire [23:0] reset_time,
    input wire [23:0] select_time,
    input wire        shared,  // both address outputs then carry the one bus

    input  wire                    fire_reset,
    input  wire [ADDRESS_BITS-1:0] reset_row,
    input  wire                    fire_select,
    input  wire [ADDRESS_BITS-1:0] select_row,
    output wire                    select_started,
    output wire                    select_falling,
    output wire                    collision,
    output wire                    quiet,  // no pulse is under way

    output wire                    rst,
    output wire                    sel,
    output reg  [ADDRESS_BITS-1:0] rst_addr = 0,
    output reg  [ADDRESS_BITS-1:0] sel_addr = 0
);
  wire reset_ready, select_ready;
  wire reset_started = fire_reset && reset_ready && (!shared || select_ready && !fire_select);
  assign select_started = fire_select && select_ready && (!shared || reset_ready && !fire_reset);
  assign quiet = reset_ready && select_ready;
  assign collision = fire_reset && !reset_started || fire_select && !select_started;

  pulser rst_pulser (.clk(clk), .reset(reset), .start(reset_started),
                     .setup_time(setup_time), .pulse_time(reset_time), .hold_time(hold_time),
                     .pulse(rst), .falling(), .ready(reset_ready));
  pulser sel_pulser (.clk(clk), .reset(reset), .start(select_started),
                     .setup_time(setup_time), .pulse_time(select_time), .hold_time(hold_time),
                     .pulse(sel), .falling(select_falling), .ready(select_ready));

  // Reset leaves the addresses alone: it may have cut a pulse short, which still needs its hold.
  always @(posedge clk)
    if (reset_started) rst_addr <= reset_row;
    else if (select_started && shared) rst_addr <= select_row;

  always @(posedge clk)
    if (select_started) sel_addr <= select_row;
    else if (reset_started && shared) sel_addr <= reset_row;

`ifdef FORMAL
  // Whatever is fired, and however the settings change.
  reg past_valid = 0, always_shared = 1;
  always @(posedge clk) past_valid <= 1;
  always @(posedge clk) always_shared <= always_shared && shared;

  always @(posedge clk)
    if (past_valid) begin
      // An address is steady before, during and after its pulse, until the hold time has run out.
      if (rst || $past(rst) || !$past(reset_ready)) assert ($stable(rst_addr));
      if (sel || $past(sel) || !$past(select_ready)) assert ($stable(sel_addr));
      if ($past(reset)) assert (!rst && !sel);

      cover ($fell(rst) && rst_addr != 0);
      cover (rst && sel && rst_addr != sel_addr);
      cover (sel && $changed(rst_addr));
      cover (always_shared && sel && collision);
    end

  // On a shared bus, RST and SEL take turns.
  always @* if (always_shared) assert ((reset_ready || select_ready) && !(rst && sel) && rst_addr == sel_addr);
`endif
endmodule
