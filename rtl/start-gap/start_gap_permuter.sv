// The keyed permutation of the numbers below `limit`. A turn is six Feistel rounds over the next power of four, and is
// repeated until it lands in range. A round takes two cycles, one for each multiplication of its hash.
module start_gap_permuter (
    input logic clk,
    input logic rst_n,
    // These two never change. The limit is at most 2^30.
    input logic [31:0] key,
    input logic [30:0] limit,

    input  logic        start,
    input  logic [29:0] index,
    // High for one cycle, with the value.
    output logic        is_done,
    output logic [29:0] value
);
  localparam logic [2:0] ROUNDS = 3'd6;

  // Half of the bits of the largest number, rounded up. It settles during the reset.
  logic [3:0] half_bits;
  wire [14:0] half_mask = ~(15'h7fff << half_bits);

  always_ff @(posedge clk) begin
    half_bits <= '0;
    for (int bits = 1; bits <= 15; bits++) if (limit > 31'd1 << (2 * bits - 2)) half_bits <= 4'(bits);
  end

  typedef enum logic [1:0] {
    IDLE,
    HASHING,
    SWAPPING,
    JOINING
  } step_t;

  step_t step;
  logic [2:0] round;
  logic [14:0] high, low;
  logic [31:0] half_hashed;

  wire [31:0] keyed = key ^ (32'(low) * 32'(ROUNDS) + 32'(round));
  wire [31:0] product = (half_hashed ^ (half_hashed >> 15)) * 32'h846ca68b;
  wire [14:0] hash = 15'(product ^ (product >> 16));

  assign value = 30'(high) << half_bits | 30'(low);
  assign is_done = step == JOINING && 31'(value) < limit;

  always_ff @(posedge clk) begin
    case (step)
      IDLE: begin
        {high, low} <= {15'(index >> half_bits), index[14:0] & half_mask};
        round <= '0;
        if (start) step <= HASHING;
      end
      HASHING: begin
        half_hashed <= (keyed ^ (keyed >> 16)) * 32'h7feb352d;
        step <= SWAPPING;
      end
      SWAPPING: begin
        {high, low} <= {low, (high ^ hash) & half_mask};
        round <= round + 3'd1;
        step <= round == ROUNDS - 3'd1 ? JOINING : HASHING;
      end
      default: begin
        round <= '0;
        step  <= is_done ? IDLE : HASHING;
      end
    endcase
    if (!rst_n) step <= IDLE;
  end
endmodule
