// Runs each word when it is due. Words that are due together run two ticks apart; each
// passes its lateness on to its lane, which holds it that much less, so it acts on time.
`default_nettype none

module player (
    input wire clk,
    input wire running,
    input wire trigger,

    output wire        word_due,
    input  wire        fetch,
    input  wire        execute,
    input  wire [31:0] word,

    output wire       load_reset,
    output wire       load_select,
    output wire       load_frame,
    output wire       load_strobe,
    output wire [2:0] lateness,
    output wire       too_late,
    output reg        waiting = 0,

    // In ticks, less one.
    output reg [23:0] setup_time = 0,
    output reg [23:0] hold_time = 0,
    output reg [23:0] reset_time = 0,
    output reg [23:0] select_time = 0,
    output reg        shared = 0
);
  `include "protocol.vh"

  wire [2:0] op = word[31:OP_SHIFT];
  assign load_reset  = execute && op == OP_RESET;
  assign load_frame  = execute && op == OP_FRAME;
  assign load_select = execute && op == OP_SELECT || load_frame;
  assign load_strobe = execute && op == OP_STROBE;

  wire arm = execute && op == OP_TRIGGER;
  always @(posedge clk) waiting <= running && !trigger && (waiting || arm);

  // The timer counts down, each word adds its wait, and the next is due below zero. A fetch
  // counts for the tick of execution too, so one adder does; a word on time then finds -3.
  reg [OP_SHIFT:0] timer = -1;
  wire [OP_SHIFT:0] word_wait = op == OP_WAIT ? word[OP_SHIFT:0]
                              : op == OP_SET ? WORD_TICKS : {17'b0, word[WAIT_BITS-1:0]};
  always @(posedge clk)
    if (!running || waiting || arm) timer <= -1;
    else timer <= timer + (execute ? word_wait : fetch ? -2 : -1);
  assign word_due = timer[OP_SHIFT] && !waiting;

  wire [3:0] late = -4'd3 - timer[3:0];
  assign lateness = late[2:0];
  assign too_late = execute && late > MAX_LATE;

  wire set = execute && op == OP_SET;
  wire [2:0] register = word[REGISTER_SHIFT+:3];
  always @(posedge clk) if (set && register == REG_SETUP) setup_time <= word[VALUE_BITS-1:0];
  always @(posedge clk) if (set && register == REG_HOLD) hold_time <= word[VALUE_BITS-1:0];
  always @(posedge clk) if (set && register == REG_RESET) reset_time <= word[VALUE_BITS-1:0];
  always @(posedge clk) if (set && register == REG_SELECT) select_time <= word[VALUE_BITS-1:0];
  always @(posedge clk) if (set && register == REG_SHARED) shared <= word[0];
endmodule
