// Code generated from internal/protocol by go generate ./addrgen/rtl. DO NOT EDIT.
localparam [23:0] MAGIC = 24'h524f57;
localparam [7:0] VERSION = 8'h1;
localparam [31:0] CRC_POLYNOMIAL = 32'h4c11db7;
localparam COUNT_BITS = 10;
localparam OP_SHIFT = 29;
localparam WAIT_BITS = 13;
localparam REGISTER_SHIFT = 26;
localparam VALUE_BITS = 24;
localparam WORD_TICKS = 2;
localparam MAX_LATE = 7;
localparam BATCHES = 4;
localparam LOG_ENTRIES = 256;
localparam STROBES = 4;

localparam [2:0] OP_WAIT = 3'h0;
localparam [2:0] OP_RESET = 3'h1;
localparam [2:0] OP_SELECT = 3'h2;
localparam [2:0] OP_FRAME = 3'h3;
localparam [2:0] OP_STROBE = 3'h4;
localparam [2:0] OP_SET = 3'h5;
localparam [2:0] OP_TRIGGER = 3'h6;
localparam [2:0] OP_END = 3'h7;

localparam [2:0] REG_SETUP = 3'h0;
localparam [2:0] REG_HOLD = 3'h1;
localparam [2:0] REG_RESET = 3'h2;
localparam [2:0] REG_SELECT = 3'h3;
localparam [2:0] REG_SHARED = 3'h4;

localparam [1:0] END_ONCE = 2'h0;
localparam [1:0] END_HAND_OVER = 2'h1;
localparam [1:0] END_LOOP = 2'h2;

localparam [7:0] CMD_STATUS = 8'h1;
localparam [7:0] CMD_READ = 8'h2;
localparam [7:0] CMD_LOG = 8'h3;
localparam [7:0] CMD_WRITE = 8'h81;
localparam [7:0] CMD_COMMIT = 8'h82;
localparam [7:0] CMD_DISCARD = 8'h83;
localparam [7:0] CMD_STOP = 8'h84;
localparam [7:0] CMD_TRIGGER = 8'h85;

localparam [2:0] FAULT_LATE = 3'h1;
localparam [2:0] FAULT_CROWDED = 3'h2;
localparam [2:0] FAULT_COLLISION = 3'h4;
