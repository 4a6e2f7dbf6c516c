// Turns a page into the numbers of its bits in the filter, one in each cycle. For the Bloom filter these are
// (mix(page * hashes + hash) >> 1) % bit_count, from a pipeline with one multiplication in each stage.
module repram_read_hasher #(
    parameter int PAGE_BITS  = 24,
    parameter int INDEX_BITS = 24
) (
    input logic                clk,
    input logic                rst_n,
    input logic                is_exact,
    input logic [         4:0] hashes,
    input logic [INDEX_BITS:0] bit_count,

    input  logic boot,
    output logic is_idle,

    input  logic                 start,
    output logic                 is_ready,
    input  logic [PAGE_BITS-1:0] page,
    // It comes out with each of the page's bits.
    input  logic                 tag,
    // Drops all that is under way.
    input  logic                 flush,

    output logic                  index_valid,
    output logic [INDEX_BITS-1:0] index,
    output logic                  index_tag,
    output logic                  index_is_last
);
  localparam int STAGES = 4;

  // Boot divides 2^32 - 1 by the count of bits, a bit in each cycle, so that no lookup has to divide.

  logic [5:0] divisions_left;
  logic [31:0] reciprocal;
  logic [INDEX_BITS-1:0] remainder;
  wire [INDEX_BITS:0] dividend = {remainder, 1'b1};
  wire divisor_fits = dividend >= bit_count;

  always_ff @(posedge clk) begin
    if (!rst_n) divisions_left <= '0;
    else if (boot) {divisions_left, remainder} <= {6'd32, INDEX_BITS'(0)};
    else if (divisions_left != '0) begin
      divisions_left <= divisions_left - 6'd1;
      reciprocal <= {reciprocal[30:0], divisor_fits};
      remainder <= INDEX_BITS'(divisor_fits ? dividend - bit_count : dividend);
    end
  end

  // The pipeline.

  logic [4:0] keys_left;
  logic key_tag;
  logic [STAGES-1:0] valid, tags, is_last;
  logic [31:0] key, half_mixed, mixed;
  logic [INDEX_BITS:0] low_bits, quotient, residue;
  wire [30:0] hashed = 31'((mixed ^ (mixed >> 16)) >> 1);

  always_ff @(posedge clk) begin
    if (start) {key, key_tag} <= {32'(page) * 32'(hashes), tag};
    else key <= key + 32'd1;
    half_mixed <= (key ^ (key >> 16)) * 32'h7feb352d;
    mixed <= (half_mixed ^ (half_mixed >> 15)) * 32'h846ca68b;
    // The quotient is right or one too small, so the residue is below twice the count, and needs no higher bits.
    low_bits <= hashed[INDEX_BITS:0];
    quotient <= (INDEX_BITS + 1)'((63'(hashed) * 63'(reciprocal)) >> 32);
    residue <= low_bits - quotient * bit_count;
    tags <= {tags[STAGES-2:0], key_tag};
    is_last <= {is_last[STAGES-2:0], keys_left == 5'd1};

    if (is_exact) {index, index_tag, index_is_last} <= {INDEX_BITS'(page), tag, 1'b1};
    else begin
      index <= INDEX_BITS'(residue >= bit_count ? residue - bit_count : residue);
      {index_tag, index_is_last} <= {tags[STAGES-1], is_last[STAGES-1]};
    end

    if (!rst_n || flush) {keys_left, valid, index_valid} <= '0;
    else begin
      if (start && !is_exact) keys_left <= hashes;
      else if (keys_left != '0) keys_left <= keys_left - 5'd1;
      valid <= {valid[STAGES-2:0], keys_left != '0};
      index_valid <= is_exact ? start : valid[STAGES-1];
    end
  end

  assign is_ready = keys_left <= 5'd1;
  assign is_idle  = divisions_left == '0 && keys_left == '0 && valid == '0 && !index_valid;
endmodule
