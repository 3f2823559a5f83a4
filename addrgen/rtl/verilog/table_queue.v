// Keeps the tables in a ring of words, and hands the running one to the player.
//
//   start     pc     ends[head]        committed       written       cursor
//     | running batch  | waiting batches  | staged words  | arriving    |  free
//
// A batch is the tables that were committed together: bridges, then a loop.
`default_nettype none

module table_queue #(
    parameter WORDS = 1024,
    parameter BITS  = $clog2(WORDS)
) (
    input wire clk,

    // From the link, at most one at a time.
    input  wire        rewind,   // forget the arriving words
    input  wire        push,     // one more arrives; push_word holds until the memory is free
    input  wire [31:0] push_word,
    input  wire        accept,   // they were good, so stage them
    input  wire        commit,
    input  wire        discard,
    input  wire        stop,
    output reg         overflowed = 0,
    output wire        can_commit,

    input  wire [BITS-1:0] peek_address,
    output reg             peeked = 0,  // word is the one at peek_address

    input  wire        halted,
    input  wire        word_due,
    output wire        fetch,
    output wire        execute,  // word is the one at pc; it follows fetch by one tick
    output wire [31:0] word,

    output wire [     2:0] batches,
    output reg  [BITS-1:0] start = 0,
    output reg  [BITS-1:0] committed = 0,
    output reg  [BITS-1:0] written = 0,
    output reg  [    15:0] table_id = 0
);
  `include "protocol.vh"
  localparam [31:0] LAST = WORDS - 1;

  function [BITS-1:0] after(input [BITS-1:0] address);
    after = address == LAST[BITS-1:0] ? 0 : address + 1;
  endfunction

  function ends_with(input [31:0] some_word, input [1:0] how);
    ends_with = some_word[31:OP_SHIFT] == OP_END && some_word[WAIT_BITS+:2] == how;
  endfunction

  // The player has the memory when it wants it, which is every other tick at most.
  reg [BITS-1:0] pc = 0, cursor = 0;
  reg fetched = 0, pushing = 0, full = 0;
  assign fetch = word_due && batches != 0 && !halted && !fetched;
  assign execute = fetched && !halted;
  wire pushed = pushing && !fetch;
  wire write = pushed && !full;
  wire [BITS-1:0] address = fetch ? pc : pushing ? cursor : peek_address;
  table_memory #(.WORDS(WORDS)) memory (.clk(clk), .address(address), .write(write), .data_in(push_word), .data_out(word));

  always @(posedge clk) fetched <= fetch && !stop;
  always @(posedge clk) peeked <= !fetch && !pushing;

  // Staging. A table is sealed by the word that ends a loop, and only then can it be committed.
  wire restart = rewind || accept || commit || discard || stop;
  always @(posedge clk) pushing <= !restart && (pushing ? fetch : push);
  always @(posedge clk) if (!pushing) full <= after(cursor) == start;

  always @(posedge clk)
    if (rewind) overflowed <= 0;
    else if (pushed && full) overflowed <= 1;

  always @(posedge clk)
    if (stop) cursor <= 0;
    else if (discard) cursor <= committed;
    else if (rewind || commit) cursor <= written;
    else if (write) cursor <= after(cursor);

  reg sealed = 0, sealed_at_cursor = 0;
  always @(posedge clk)
    if (stop || discard || commit) sealed_at_cursor <= 0;
    else if (rewind) sealed_at_cursor <= sealed;
    else if (write) sealed_at_cursor <= ends_with(push_word, END_LOOP);

  always @(posedge clk)
    if (stop) written <= 0;
    else if (discard) written <= committed;
    else if (accept) written <= cursor;

  wire enqueue = commit && can_commit;
  always @(posedge clk)
    if (stop || discard || enqueue) sealed <= 0;
    else if (accept) sealed <= sealed_at_cursor;

  // The queue of batches.
  reg [BITS-1:0] ends[0:BATCHES-1];
  reg [2:0] head = 0, tail = 0;
  assign batches = tail - head;
  assign can_commit = sealed && batches != BATCHES;

  always @(posedge clk) if (enqueue) ends[tail[1:0]] <= written;

  always @(posedge clk)
    if (stop) committed <= 0;
    else if (enqueue) committed <= written;

  always @(posedge clk)
    if (stop) tail <= 0;
    else if (enqueue) tail <= tail + 1;

  // Playing. The queue is looked at only when a table ends, so tables swap only there.
  reg [BITS-1:0] next = 0, batch_end = 0;
  always @(posedge clk) next <= after(pc);
  always @(posedge clk) batch_end <= ends[head[1:0]];

  wire last = next == batch_end;
  wire next_batch = execute && batches > 1 && (last || ends_with(word, END_HAND_OVER));
  wire next_table = execute && !last && word[31:OP_SHIFT] == OP_END;

  always @(posedge clk)
    if (stop) head <= 0;
    else if (next_batch) head <= head + 1;

  always @(posedge clk)
    if (stop) start <= 0;
    else if (next_batch) start <= batch_end;
    else if (next_table) start <= next;

  always @(posedge clk)
    if (stop) pc <= 0;
    else if (next_batch) pc <= batch_end;
    else if (execute) pc <= last ? start : next;

  // A loop that is skipped still uses up its id.
  wire [15:0] id_after_one = table_id + 1, id_after_two = table_id + 2;
  always @(posedge clk)
    if (stop) table_id <= 0;
    else if (next_batch && next_table) table_id <= id_after_two;
    else if (next_batch || next_table) table_id <= id_after_one;

`ifdef FORMAL
  // Whatever the link orders, and whatever the words are.
  always @* assume ({2'b0, rewind} + push + accept + commit + discard + stop <= 1);

  // Whether a comes no later than b, going round the ring from start.
  function in_order(input [BITS-1:0] a, input [BITS-1:0] b);
    in_order = {a < start, a} <= {b < start, b};
  endfunction

  always @* begin
    // No table in the queue is ever written, and only committed words ever run.
    if (write) assert (in_order(committed, address));
    if (fetch) assert (!write && !in_order(committed, address));

    // What makes that inductive.
    assert (start <= LAST && pc <= LAST && committed <= LAST && written <= LAST && cursor <= LAST);
    assert (in_order(committed, written) && in_order(written, cursor));
    assert (batches <= BATCHES);
    if (batches == 0) assert (pc == start && committed == start && !fetched);
    else assert (!in_order(ends[head[1:0]], pc) && ends[tail[1:0]-2'd1] == committed);
    if (fetched) assert (next == after(pc) && batch_end == ends[head[1:0]]);
    if (sealed) assert (written != committed);
    if (sealed_at_cursor) assert (cursor != committed);
    if (pushing && !full) assert (after(cursor) != start);
  end

  genvar i;
  for (i = 0; i < BATCHES; i = i + 1) begin : each_batch
    wire [1:0] here = head[1:0] + i, behind = here + 1;
    always @* if (i < batches) assert (ends[here] <= LAST);
    always @* if (i + 1 < batches) assert (!in_order(ends[behind], ends[here]));
  end

  always @* begin
    cover (write && execute);  // writing beside a running table
    cover (next_batch);
    cover (write && cursor < start);  // round the end of the ring
    cover (overflowed && batches != 0);
  end
`endif
endmodule
