// Finds a page's record: the filter, then the mapping caches, then the firmware's service routine. A call is done as
// soon as its result is known, and the tables are brought up to date behind it.
module repram_read_lookup #(
    parameter int PAGE_BITS  = 24,
    parameter int LINE_BITS  = 10,
    parameter int INDEX_BITS = 24,
    parameter int SLOT_BITS  = 10
) (
    input logic                clk,
    input logic                rst_n,
    input logic                filter_is_exact,
    input logic [         4:0] hashes,
    input logic [INDEX_BITS:0] bit_count,
    input logic [ SLOT_BITS:0] entries,
    input logic [         8:0] miss_slots,

    input  logic                 boot,
    input  logic                 find,
    input  logic                 note_faulty,
    input  logic                 note_change,
    input  logic [PAGE_BITS-1:0] up_page,
    // From the cycle after the call.
    input  logic [PAGE_BITS-1:0] page,
    output logic                 is_ready,
    output logic                 is_done,
    output logic [        127:0] found,
    output logic                 is_settled,
    output logic                 failed,

    output logic        board_valid,
    input  logic        board_ready,
    output logic [ 2:0] board_op,
    output logic [ 3:0] board_index,
    output logic [15:0] board_entry,

    // The service routine.
    output logic         wants_record,
    input  logic         has_response,
    input  logic [127:0] below_rsp_record,

    output logic count_filter_queries,
    output logic count_filter_false_positives,
    output logic count_mapping_cache_lookups,
    output logic count_mapping_cache_misses
);
  // A record's first word has eight bits of flags, and a count of up to all the bytes of a page.
  localparam int HEAD_BITS = 8 + LINE_BITS + 7;
  // The second has one more bit than a page, since it is all ones for a page with no reserve page.
  localparam int RECORD_BITS = HEAD_BITS + 3 * PAGE_BITS + 1;

  typedef enum logic [3:0] {
    IDLE,
    CLEARING,
    INVALIDATING,
    FILTERING,
    ASKING,
    SEARCHING,
    AWAITING_FILL,
    AWAITING_MISS_SLOT,
    FETCHING,
    RELEASING_FILL,
    RELEASING_MISS_SLOT
  } step_t;

  step_t step;
  logic is_pristine, is_suspect, filter_is_idle;

  repram_read_filter #(
      .PAGE_BITS (PAGE_BITS),
      .INDEX_BITS(INDEX_BITS)
  ) filter (
      .is_exact(filter_is_exact),
      .add(note_faulty || note_change),
      .query(find),
      .page(up_page),
      .is_idle(filter_is_idle),
      .*
  );

  // Cache 1 has the mirrored pairs, and cache 0 all else. They are searched together.

  logic [1:0] hits, idle_caches;
  logic [2*SLOT_BITS-1:0] hit_slots, oldest_slots;
  logic [2*RECORD_BITS-1:0] hit_records;
  wire caches_are_idle = idle_caches == 2'b11;
  wire is_hit = hits != '0;
  wire is_miss = step == SEARCHING && caches_are_idle;
  wire is_fetched = step == FETCHING && has_response;
  wire is_mirrored = below_rsp_record[2:0] == repram_read_contract::PAGE_MIRRORED;
  wire [RECORD_BITS-1:0] new_record = {
    below_rsp_record[96+:PAGE_BITS],
    below_rsp_record[64+:PAGE_BITS],
    below_rsp_record[32+:PAGE_BITS+1],
    below_rsp_record[0+:HEAD_BITS]
  };
  wire unused_high_bits = ^below_rsp_record;

  for (genvar number = 0; number < 2; number++) begin : caches
    repram_read_cache #(
        .PAGE_BITS  (PAGE_BITS),
        .RECORD_BITS(RECORD_BITS),
        .SLOT_BITS  (SLOT_BITS)
    ) cache (
        .find(step == ASKING && caches_are_idle),
        .invalidate(step == INVALIDATING && caches_are_idle),
        .insert(is_fetched && is_mirrored == 1'(number)),
        .oldest(oldest_slots[SLOT_BITS*number+:SLOT_BITS]),
        .is_idle(idle_caches[number]),
        .is_hit(hits[number]),
        .slot(hit_slots[SLOT_BITS*number+:SLOT_BITS]),
        .record(hit_records[RECORD_BITS*number+:RECORD_BITS]),
        .*
    );
  end

  // The record that a cache or the routine gives, and where it is kept.

  logic [RECORD_BITS-1:0] kept;
  logic [SLOT_BITS-1:0] slot;
  logic is_in_mirror_cache;
  wire [RECORD_BITS-1:0] hit_record = hits[1] ? hit_records[RECORD_BITS+:RECORD_BITS] : hit_records[0+:RECORD_BITS];
  wire [RECORD_BITS-1:0] record = is_hit ? hit_record : new_record;
  wire [2*SLOT_BITS-1:0] slots = is_hit ? hit_slots : oldest_slots;
  wire is_second = is_hit ? hits[1] : is_mirrored;
  wire has_record = is_hit || is_fetched;
  wire is_healthy = record[2:0] == repram_read_contract::PAGE_HEALTHY;

  always_ff @(posedge clk) begin
    if (is_pristine) kept <= '0;
    else if (has_record) begin
      kept <= record;
      is_in_mirror_cache <= is_second;
      slot <= is_second ? slots[SLOT_BITS+:SLOT_BITS] : slots[0+:SLOT_BITS];
    end
  end

  assign found = {
    32'(kept[RECORD_BITS-1-:PAGE_BITS]),
    32'(kept[RECORD_BITS-PAGE_BITS-1-:PAGE_BITS]),
    {(32 - PAGE_BITS) {kept[HEAD_BITS+PAGE_BITS]}},
    kept[HEAD_BITS+:PAGE_BITS],
    32'(kept[0+:HEAD_BITS])
  };

  lookup_fsm::state_t unused_state;
  lookup_fsm::event_t event_code;

  always_comb begin
    if (find) event_code = lookup_fsm::ON_LOOK_UP;
    else if (is_pristine) event_code = lookup_fsm::ON_PRISTINE;
    else if (is_suspect) event_code = lookup_fsm::ON_SUSPECT;
    else if (is_miss) event_code = lookup_fsm::ON_MISS;
    else event_code = is_healthy ? lookup_fsm::ON_FALSE_POSITIVE : lookup_fsm::ON_FAULTY;
  end

  chalco_lookup machine (
      .fire (find || is_pristine || is_suspect || is_miss || has_record),
      .state(unused_state),
      .*
  );

  // Misses take their slots in turn.
  logic [8:0] miss_slot;

  always_ff @(posedge clk) begin
    case (step)
      IDLE: begin
        if (boot) step <= CLEARING;
        else if (find) step <= FILTERING;
        else if (note_change) step <= INVALIDATING;
      end
      FILTERING: if (is_suspect) step <= ASKING;
      ASKING: if (caches_are_idle) step <= SEARCHING;
      SEARCHING: begin
        if (is_hit) step <= AWAITING_FILL;
        else if (is_miss) step <= AWAITING_MISS_SLOT;
      end
      AWAITING_MISS_SLOT: if (board_ready) step <= FETCHING;
      FETCHING: if (is_fetched) step <= RELEASING_FILL;
      RELEASING_FILL: if (board_ready) step <= RELEASING_MISS_SLOT;
      RELEASING_MISS_SLOT: if (board_ready) miss_slot <= miss_slot + 9'd1 == miss_slots ? '0 : miss_slot + 9'd1;
      default: ;
    endcase
    if (!rst_n || is_done) step <= IDLE;
    if (!rst_n) miss_slot <= '0;
  end

  always_comb begin
    case (step)
      IDLE: is_done = note_faulty;
      CLEARING: is_done = is_settled;
      INVALIDATING: is_done = caches_are_idle;
      FILTERING: is_done = is_pristine;
      AWAITING_FILL, RELEASING_MISS_SLOT: is_done = board_ready;
      default: is_done = 1'b0;
    endcase
  end

  assign is_settled = filter_is_idle && caches_are_idle;
  assign wants_record = step == FETCHING;

  wire is_of_fill = step == AWAITING_FILL || step == RELEASING_FILL;
  wire is_of_miss_slot = step == AWAITING_MISS_SLOT || step == RELEASING_MISS_SLOT;
  wire [15:0] fill = 16'(slot) + (is_in_mirror_cache ? 16'(entries) : '0);
  assign board_valid = is_of_fill || is_of_miss_slot;
  assign board_op = step == AWAITING_FILL || step == AWAITING_MISS_SLOT ? chalco::BOARD_AWAIT : chalco::BOARD_RELEASE;
  assign board_entry = is_of_fill ? fill : 16'(miss_slot);
  assign board_index = is_of_fill ? repram_read_claims::BOARD_REPRAM_MAPPING_CACHES_FILLS
      : repram_read_claims::BOARD_REPRAM_MAPPING_CACHES_MISS_SLOTS;

  assign count_filter_queries = find;
  assign count_filter_false_positives = has_record && is_healthy;
  assign count_mapping_cache_lookups = is_suspect;
  assign count_mapping_cache_misses = is_fetched;
endmodule
