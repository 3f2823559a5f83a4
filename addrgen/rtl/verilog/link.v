// Frames the SPI bus's bits as transfers: command and argument, count, data words, CRC.
// An order is passed on only if it was whole, its CRC holds and its serial number is next.
`default_nettype none

module link (
    input wire clk,
    input wire reset,

    input  wire sck,
    input  wire mosi,
    input  wire cs_n,
    output wire miso,

    output wire        opened,        // a transfer begins
    output reg  [ 7:0] command = 0,
    output reg  [23:0] argument = 0,
    output reg         commanded = 0, // both have just arrived
    output reg  [ 9:0] index = 0,     // of the next data word

    input  wire [31:0] answer,        // a query's word at index
    output reg  [31:0] shifter = 0,
    output reg         word_moved = 0,  // answer was taken, or shifter holds an order's word

    output reg        ordered = 0,  // carry out the command
    input  wire       refused,
    output reg [15:0] serial = 0
);
  `include "protocol.vh"
  localparam [2:0] COMMAND = 0, COUNT = 1, DATA = 2, CRC = 3, WHOLE = 4, TOO_LONG = 5;

  wire sampled, data, closed;
  spi_sampler sampler (.clk(clk), .sck(sck), .mosi(mosi), .cs_n(cs_n),
                       .opened(opened), .sampled(sampled), .data(data), .closed(closed));

  reg [4:0] bit_count = 0;
  always @(posedge clk)
    if (opened) bit_count <= 0;
    else if (sampled) bit_count <= bit_count + 1;

  reg word_ended = 0;
  always @(posedge clk) word_ended <= sampled && &bit_count;

  reg [2:0] field = COMMAND;
  reg [COUNT_BITS-1:0] words_left = 0;
  wire more_data = field == COUNT ? shifter[COUNT_BITS-1:0] != 0 : field == DATA && words_left != 1;
  always @(posedge clk)
    if (opened) field <= COMMAND;
    else if (reset || field == WHOLE && sampled) field <= TOO_LONG;
    else if (word_ended)
      case (field)
        COMMAND: field <= COUNT;
        COUNT, DATA: field <= more_data ? DATA : CRC;
        CRC: field <= WHOLE;
        default: ;
      endcase

  always @(posedge clk)
    if (word_ended) words_left <= field == COUNT ? shifter[COUNT_BITS-1:0] : words_left - 1;

  always @(posedge clk) if (word_ended && field == COMMAND) {command, argument} <= shifter;
  always @(posedge clk) commanded <= word_ended && field == COMMAND;

  reg query = 0;
  always @(posedge clk) query <= command == CMD_STATUS || command == CMD_READ || command == CMD_LOG;

  always @(posedge clk)
    if (sampled) shifter <= {shifter[30:0], data};
    else if (word_ended && query) shifter <= answer;

  always @(posedge clk) word_moved <= word_ended && (query ? more_data : field == DATA);

  always @(posedge clk)
    if (opened) index <= 0;
    else if (word_moved) index <= index + 1;

  // Fed its own high bit, the CRC register just shifts, and so sends itself.
  reg [31:0] crc = 0;
  wire answering = query && (field == DATA || field == CRC);
  assign miso = answering && (field == DATA ? shifter[31] : crc[31]);
  always @(posedge clk)
    if (opened) crc <= ~32'b0;
    else if (sampled) crc <= {crc[30:0], 1'b0} ^ (crc[31] != (answering ? miso : data) ? CRC_POLYNOMIAL : 0);

  always @(posedge clk) ordered <= closed && field == WHOLE && crc == 0 && argument[15:0] == serial;

  always @(posedge clk)
    if (reset) serial <= 0;
    else if (ordered && !refused) serial <= serial + 1;
endmodule
