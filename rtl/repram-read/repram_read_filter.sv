// The set of pages that are no longer healthy. Its memory has one port for reading, so a page's bits are looked at in
// turn, and a query ends at the first that is clear. A query follows earlier additions down the pipeline.
module repram_read_filter #(
    parameter int PAGE_BITS  = 24,
    parameter int INDEX_BITS = 24
) (
    input logic                clk,
    input logic                rst_n,
    input logic                is_exact,
    input logic [         4:0] hashes,
    input logic [INDEX_BITS:0] bit_count,

    input  logic                 boot,
    input  logic                 add,
    input  logic                 query,
    input  logic [PAGE_BITS-1:0] page,
    output logic                 is_ready,
    output logic                 is_idle,
    output logic                 is_pristine,
    output logic                 is_suspect
);
  localparam int ADDRESS_BITS = INDEX_BITS - 6;

  logic is_empty, is_clearing, skips_query, hasher_is_idle;
  logic index_valid, index_tag, index_is_last;
  logic [INDEX_BITS-1:0] index;

  repram_read_hasher #(
      .PAGE_BITS (PAGE_BITS),
      .INDEX_BITS(INDEX_BITS)
  ) hasher (
      .start(add || (query && !is_empty)),
      .tag(add),
      .flush(is_pristine),
      .is_idle(hasher_is_idle),
      .*
  );

  logic [63:0] words[2**ADDRESS_BITS];
  logic [63:0] read_word, written_word;
  logic [ADDRESS_BITS-1:0] address;
  logic [5:0] place;
  logic has_word, is_adding, is_last, was_overwritten;

  wire [ADDRESS_BITS-1:0] next_address = index[INDEX_BITS-1:6];
  wire [ADDRESS_BITS-1:0] last_address = ADDRESS_BITS'((bit_count - 1'b1) >> 6);
  // A read does not see the write of its own cycle.
  wire [63:0] word = was_overwritten ? written_word : read_word;
  wire [63:0] new_word = is_clearing ? '0 : word | (64'd1 << place);
  wire writes = is_clearing || (has_word && is_adding);

  always_ff @(posedge clk) begin
    if (writes) words[address] <= new_word;
    read_word <= words[next_address];
  end

  always_ff @(posedge clk) begin
    written_word <= new_word;
    was_overwritten <= writes && address == next_address;
    {place, is_adding, is_last} <= {index[5:0], index_tag, index_is_last};
    if (boot) address <= last_address;
    else address <= is_clearing ? address - 1'b1 : next_address;

    if (!rst_n) {is_empty, is_clearing, skips_query, has_word} <= 4'b1000;
    else begin
      is_empty <= boot || (is_empty && !add);
      is_clearing <= boot || (is_clearing && address != '0);
      skips_query <= query && is_empty;
      has_word <= index_valid && !is_pristine;
    end
  end

  assign is_pristine = skips_query || (has_word && !is_adding && !word[place]);
  assign is_suspect = has_word && !is_adding && word[place] && is_last;
  assign is_idle = hasher_is_idle && !is_clearing && !has_word;
endmodule
