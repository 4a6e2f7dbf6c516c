// A mapping cache: fully associative, and the least recently used entry gives way. Hash chains stand in for a
// content-addressable memory, so every table is a plain RAM. A search takes two cycles, and one for each entry ahead
// in its chain. It takes a command only while `is_idle`.
module repram_read_cache #(
    parameter int PAGE_BITS   = 24,
    parameter int RECORD_BITS = 98,
    parameter int SLOT_BITS   = 10
) (
    input logic               clk,
    input logic               rst_n,
    input logic [SLOT_BITS:0] entries,

    input  logic                   boot,
    input  logic                   find,
    input  logic                   invalidate,
    input  logic                   insert,
    input  logic [  PAGE_BITS-1:0] page,
    input  logic [RECORD_BITS-1:0] new_record,
    // The slot that an insertion takes.
    output logic [  SLOT_BITS-1:0] oldest,
    output logic                   is_idle,

    // For one cycle, with the slot and its record.
    output logic                   is_hit,
    output logic [  SLOT_BITS-1:0] slot,
    output logic [RECORD_BITS-1:0] record
);
  // There are at least twice as many chains as entries.
  localparam int CHAIN_BITS = SLOT_BITS + 1;

  typedef enum logic [2:0] {
    IDLE,
    CLEARING,
    READING_VICTIM,
    SEEKING,
    AT_START,
    AT_ENTRY
  } step_t;

  // Why a chain is looked at. An insertion evicts its victim, if there is one, and then links the new entry.
  typedef enum logic [1:0] {
    TO_FIND,
    TO_INVALIDATE,
    TO_EVICT,
    TO_LINK
  } purpose_t;

  step_t step;
  purpose_t purpose;
  logic [PAGE_BITS-1:0] key, new_key;
  logic [SLOT_BITS-1:0] previous;
  logic has_previous, order_is_idle;
  logic [CHAIN_BITS-1:0] chain, chain_mask;

  // The top bit of a link says that it leads somewhere, and that of a tag that the slot is in use.
  logic [SLOT_BITS:0] starts[2**CHAIN_BITS], nexts[2**SLOT_BITS];
  logic [PAGE_BITS:0] tags[2**SLOT_BITS];
  logic [RECORD_BITS-1:0] records[2**SLOT_BITS];
  logic [SLOT_BITS:0] start, next;
  logic [PAGE_BITS:0] tag;

  wire [SLOT_BITS-1:0] last_slot = SLOT_BITS'(entries - 1'b1);

  // A small cache uses few chains, so that boot has few to clear.
  for (genvar place = 0; place < CHAIN_BITS; place++) begin : mask
    assign chain_mask[place] = ({last_slot, 1'b1} >> place) != '0;
  end

  wire [PAGE_BITS-1:0] sought = step == IDLE ? page : key;
  wire [CHAIN_BITS-1:0] sought_chain = CHAIN_BITS'(sought ^ (sought >> CHAIN_BITS)) & chain_mask;
  wire [SLOT_BITS:0] link = step == AT_START ? start : next;
  wire [SLOT_BITS-1:0] next_slot = step == IDLE ? oldest : link[SLOT_BITS-1:0];

  wire is_clearing = step == CLEARING;
  wire is_found = step == AT_ENTRY && tag[PAGE_BITS-1:0] == key;
  wire unlinks = is_found && purpose != TO_FIND;
  wire links = step == AT_START && purpose == TO_LINK;
  wire [SLOT_BITS-1:0] changed_slot = is_clearing ? chain[SLOT_BITS-1:0] : slot;

  always_ff @(posedge clk) begin
    if (is_clearing || links || (unlinks && !has_previous)) starts[chain] <= unlinks ? next : {links, slot};
    if (links || (unlinks && has_previous)) nexts[links ? slot : previous] <= link;
    if (is_clearing || links || unlinks) tags[changed_slot] <= {links, key};
    if (insert) records[oldest] <= new_record;
    start <= starts[sought_chain];
    next <= nexts[next_slot];
    tag <= tags[next_slot];
    record <= records[next_slot];
  end

  repram_read_lru #(
      .SLOT_BITS(SLOT_BITS)
  ) order (
      .line_up(is_clearing),
      .make_newest(is_hit || links),
      .make_oldest(is_found && purpose == TO_INVALIDATE),
      .slot(changed_slot),
      .is_idle(order_is_idle),
      .*
  );

  always_ff @(posedge clk) begin
    case (step)
      IDLE: begin
        {key, new_key, slot} <= {page, page, oldest};
        chain <= boot ? chain_mask : sought_chain;
        purpose <= find ? TO_FIND : TO_INVALIDATE;
        if (boot) step <= CLEARING;
        else if (insert) step <= READING_VICTIM;
        else if (find || invalidate) step <= AT_START;
      end
      CLEARING: begin
        chain <= chain - 1'b1;
        if (chain == '0) step <= IDLE;
      end
      READING_VICTIM: begin
        if (tag[PAGE_BITS]) key <= tag[PAGE_BITS-1:0];
        purpose <= tag[PAGE_BITS] ? TO_EVICT : TO_LINK;
        step <= SEEKING;
      end
      SEEKING: begin
        chain <= sought_chain;
        step  <= AT_START;
      end
      default: begin
        if (is_found && purpose == TO_EVICT) begin
          key <= new_key;
          purpose <= TO_LINK;
          step <= SEEKING;
        end else if (is_found || links || !link[SLOT_BITS]) step <= IDLE;
        else begin
          {has_previous, previous, slot} <= {step == AT_ENTRY, slot, next_slot};
          step <= AT_ENTRY;
        end
      end
    endcase
    if (!rst_n) step <= IDLE;
  end

  assign is_hit  = is_found && purpose == TO_FIND;
  assign is_idle = step == IDLE && order_is_idle;
endmodule
