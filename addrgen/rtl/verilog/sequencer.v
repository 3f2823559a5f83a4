// The row sequencer: plays tables that a host loads over SPI. docs/sequencer.md has
// the table format and the link protocol, and emu.Sequencer is its twin in Go.
`default_nettype none

module sequencer #(
    parameter CLOCK_HZ = 50_000_000,  // only reported
    parameter WORDS = 1024,           // of table memory
    parameter ADDRESS_BITS = 16,
    parameter BUSES = 2               // with 1, rst_addr and sel_addr are always the same
) (
    input wire clk,
    input wire reset,  // synchronous; not needed where registers take their initial values

    input  wire sck,
    input  wire mosi,
    input  wire cs_n,
    output wire miso,
    input  wire trigger,

    output wire                    rst,
    output wire                    sel,
    output wire [ADDRESS_BITS-1:0] rst_addr,
    output wire [ADDRESS_BITS-1:0] sel_addr,
    output reg                     sync = 0,
    output reg  [             3:0] strobes = 0
);
  `include "protocol.vh"
  localparam BITS = $clog2(WORDS);
  localparam [31:0] LAST = WORDS - 1;

  // The link, and the orders that come over it.
  wire opened, commanded, word_moved, ordered, overflowed, can_commit;
  wire [7:0] command;
  wire [23:0] argument;
  wire [COUNT_BITS-1:0] index;
  wire [31:0] arrived;
  wire [15:0] serial;
  reg [31:0] answer = 0;
  reg writing = 0, committing = 0, discarding = 0, stopping = 0, triggering = 0;
  always @(posedge clk) writing <= command == CMD_WRITE;
  always @(posedge clk) committing <= command == CMD_COMMIT;
  always @(posedge clk) discarding <= command == CMD_DISCARD;
  always @(posedge clk) stopping <= command == CMD_STOP;
  always @(posedge clk) triggering <= command == CMD_TRIGGER;
  wire possible = writing && !overflowed || committing && can_commit || discarding || stopping || triggering;
  wire stop = ordered && stopping || reset;

  link link (.clk(clk), .reset(reset), .sck(sck), .mosi(mosi), .cs_n(cs_n), .miso(miso),
             .opened(opened), .command(command), .argument(argument), .commanded(commanded), .index(index),
             .answer(answer), .shifter(arrived), .word_moved(word_moved),
             .ordered(ordered), .refused(!possible), .serial(serial));

  // Tables, and the player that runs their words.
  wire peeked, word_due, fetch, execute;
  wire [31:0] word;
  wire [2:0] batches;
  wire [BITS-1:0] start, committed, written;
  wire [15:0] table_id;
  reg [BITS-1:0] peek_address = 0;
  reg [2:0] fault = 0;
  reg draining = 0;
  wire halted = fault != 0 || draining;
  wire running = batches != 0 && !halted;

  table_queue #(.WORDS(WORDS)) queue (
      .clk(clk), .rewind(opened), .push(word_moved && writing), .push_word(arrived),
      .accept(ordered && writing && !overflowed), .commit(ordered && committing),
      .discard(ordered && discarding), .stop(stop), .overflowed(overflowed), .can_commit(can_commit),
      .peek_address(peek_address), .peeked(peeked),
      .halted(halted), .word_due(word_due), .fetch(fetch), .execute(execute), .word(word),
      .batches(batches), .start(start), .committed(committed), .written(written), .table_id(table_id));

  reg [2:0] trigger_history = 0;
  always @(posedge clk) trigger_history <= {trigger_history[1:0], trigger};

  wire load_reset, load_select, load_frame, load_strobe, too_late, waiting, shared;
  wire [2:0] lateness;
  wire [VALUE_BITS-1:0] setup_time, hold_time, reset_time, select_time;
  player player (
      .clk(clk), .running(running), .trigger(trigger_history[2:1] == 2'b01 || ordered && triggering),
      .word_due(word_due), .fetch(fetch), .execute(execute), .word(word),
      .load_reset(load_reset), .load_select(load_select), .load_frame(load_frame), .load_strobe(load_strobe),
      .lateness(lateness), .too_late(too_late), .waiting(waiting),
      .setup_time(setup_time), .hold_time(hold_time), .reset_time(reset_time), .select_time(select_time), .shared(shared));

  // A lane for each kind of output, and the pins.
  wire [ADDRESS_BITS-1:0] row = word[WAIT_BITS+:ADDRESS_BITS];
  wire [ADDRESS_BITS-1:0] reset_row, select_row;
  wire fire_reset, fire_select, fire_strobe, first_slot;
  wire [2:0] crowded;
  wire [3:0] levels;
  lane #(.WIDTH(ADDRESS_BITS)) reset_lane (
      .clk(clk), .running(running), .load(load_reset), .lateness(lateness), .operand_in(row),
      .fire(fire_reset), .operand(reset_row), .crowded(crowded[0]));
  lane #(.WIDTH(1 + ADDRESS_BITS)) select_lane (
      .clk(clk), .running(running), .load(load_select), .lateness(lateness), .operand_in({load_frame, row}),
      .fire(fire_select), .operand({first_slot, select_row}), .crowded(crowded[1]));
  lane #(.WIDTH(STROBES)) strobe_lane (
      .clk(clk), .running(running), .load(load_strobe), .lateness(lateness), .operand_in(word[WAIT_BITS+:STROBES]),
      .fire(fire_strobe), .operand(levels), .crowded(crowded[2]));

  wire select_started, select_falling, collision, quiet;
  row_driver #(.ADDRESS_BITS(ADDRESS_BITS)) driver (
      .clk(clk), .reset(reset), .shared(shared || BUSES == 1),
      .setup_time(setup_time), .hold_time(hold_time), .reset_time(reset_time), .select_time(select_time),
      .fire_reset(fire_reset), .reset_row(reset_row), .fire_select(fire_select), .select_row(select_row),
      .select_started(select_started), .select_falling(select_falling), .collision(collision), .quiet(quiet),
      .rst(rst), .sel(sel), .rst_addr(rst_addr), .sel_addr(sel_addr));

  // A pulse outlasts a stop, and the next table waits for it.
  always @(posedge clk) draining <= stop || draining && !quiet;

  wire frame_starts = select_started && first_slot;
  always @(posedge clk) sync <= !reset && (frame_starts || sync && !select_falling);

  always @(posedge clk)
    if (reset || !running) strobes <= 0;
    else if (fire_strobe) strobes <= levels;

  always @(posedge clk)
    if (stop) fault <= 0;
    else fault <= fault | (too_late ? FAULT_LATE : 0) | (crowded != 0 ? FAULT_CROWDED : 0) | (collision ? FAULT_COLLISION : 0);

  // The next table may have begun by the time that a frame's word leaves its lane.
  reg [15:0] frame_table = 0;
  always @(posedge clk) if (load_frame) frame_table <= table_id;

  wire [31:0] frames;
  wire [47:0] tick;
  wire [63:0] entry;
  frame_log log (.clk(clk), .reset(reset), .clear(stop), .frame_starts(frame_starts), .table_id(frame_table),
                 .frames(frames), .tick(tick), .read_frame(argument[7:0] + index[8:1]), .entry(entry));

  // Answers to queries. Each is looked up while the word before it is being sent.
  wire [31:0] status_word;
  status #(.CLOCK_HZ(CLOCK_HZ), .WORDS(WORDS), .ADDRESS_BITS(ADDRESS_BITS), .BUSES(BUSES)) status (
      .clk(clk), .capture(opened), .fault(fault), .waiting(waiting && running), .batches(batches),
      .start(start), .table_id(table_id), .frames(frames), .tick(tick),
      .serial(serial), .committed(committed), .written(written), .index(index), .word(status_word));

  always @(posedge clk)
    if (commanded) peek_address <= {1'b0, argument[BITS-1:0]} > LAST[BITS:0] ? 0 : argument[BITS-1:0];
    else if (word_moved) peek_address <= peek_address == LAST[BITS-1:0] ? 0 : peek_address + 1;

  always @(posedge clk)
    case (command)
      CMD_READ: if (peeked) answer <= word;
      CMD_LOG: answer <= index[0] ? entry[31:0] : entry[63:32];
      default: answer <= status_word;
    endcase
endmodule
