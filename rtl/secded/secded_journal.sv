// The intent records of writes, in controller DRAM. A slot has 64 words: 16 of data, the page, the line and the phase,
// and from word 32 on the parity that other schemes keep there.
module secded_journal #(
    parameter int PAGE_BITS  = 24,
    parameter int LINE_BITS  = 10,
    parameter int RING_SLOTS = 128
) (
    input logic clk,
    input logic rst_n,
    input logic [15:0] ring_slots,
    input logic [3:0] line_bits,

    // The line that is served.
    input  logic [PAGE_BITS-1:0] page,
    input  logic [LINE_BITS-1:0] line,
    input  logic [        511:0] data,
    output logic                 page_is_held,
    output logic                 line_is_held,
    // A cycle after `line_is_held`.
    output logic [        511:0] held_data,
    output logic                 any_held,
    output logic [PAGE_BITS-1:0] first_held_page,

    // Boot asks for another line to be served.
    output logic                 is_found,
    output logic [PAGE_BITS-1:0] found_page,
    output logic [LINE_BITS-1:0] found_line,
    output logic [        511:0] found_data,

    // `record` leads to `is_journaled`, and `boot` to `must_redo` for each write that was cut. Either is followed by
    // `finish` or `hold`. `drop` lets go of the page's held lines.
    input  logic boot,
    input  logic record,
    input  logic finish,
    input  logic hold,
    input  logic drop,
    output logic is_journaled,
    output logic must_redo,
    output logic is_done,
    output logic failed,

    output logic        board_valid,
    input  logic        board_ready,
    output logic [ 2:0] board_op,
    output logic [ 3:0] board_index,
    output logic [15:0] board_entry,

    output logic         dram_valid,
    input  logic         dram_ready,
    output logic [  2:0] dram_op,
    output logic [  3:0] dram_region,
    output logic [ 21:0] dram_offset,
    output logic [  5:0] dram_words,
    output logic [607:0] dram_data,
    output logic [  5:0] dram_cause,
    output logic         dram_has_lane,
    output logic [ 31:0] dram_lane,
    input  logic         dram_rsp_valid,
    output logic         dram_rsp_ready,
    input  logic [607:0] dram_rsp_data
);
  // Writes take the slots of the ring in turn. The others serve when all of those are held.
  localparam int EXTRA_SLOTS = 4;
  localparam int SLOTS = RING_SLOTS + EXTRA_SLOTS;
  localparam int SLOT_BITS = $clog2(SLOTS);
  localparam logic [5:0] PHASE_WORD = 6'd18, RECORD_WORDS = 6'd19, PARITY_WORD = 6'd32, PARITY_WORDS = 6'd16;
  localparam logic [1:0] EMPTY = 2'd0, WRITING = 2'd1, HELD = 2'd2, ALSO_HELD = 2'd3;

  typedef enum logic [4:0] {
    IDLE,
    // Boot reads every slot, and drops the lines whose first has gone.
    SCAN,
    SCAN_WAIT,
    NOTE,
    PICK_FOLLOWER,
    CHECK_FOLLOWER,
    // The slots of dropped lines are emptied before their page can be held again, which would bring them back.
    EMPTY_STALE,
    // Boot takes each write that was cut up again.
    RESUME,
    LOAD,
    LOAD_WAIT,
    LOAD_PARITY,
    PARITY_WAIT,
    // A write.
    CHOOSE,
    TAKE,
    RECORD,
    STORING,
    END,
    RELEASE,
    // A page is dropped.
    STAGE,
    COMMIT,
    FULL
  } step_t;

  step_t step;
  logic is_booting;
  logic [1:0] phase;
  logic [SLOT_BITS-1:0] slot, next_in_ring, lowest;
  // Still `WRITING` at boot; dropped, and still `ALSO_HELD` in DRAM; followers that boot has yet to check.
  logic [SLOTS-1:0] cut, stale, unchecked;
  logic [SLOTS-1:0] held, first, has_page, has_line, forget, candidates;
  logic [SLOT_BITS-1:0] lowest_first;

  wire [SLOT_BITS-1:0] last_in_ring = SLOT_BITS'(ring_slots - 16'd1);
  wire [SLOT_BITS-1:0] last_slot = last_in_ring + SLOT_BITS'(EXTRA_SLOTS);
  wire [SLOTS-1:0] ring = ~({SLOTS{1'b1}} << ring_slots);
  wire ring_is_held = (ring & ~held) == '0;
  wire is_orphan = step == CHECK_FOLLOWER && (has_page & first) == '0;
  wire is_dropped = step == STAGE && dram_ready;

  always_comb begin
    case (step)
      PICK_FOLLOWER: candidates = unchecked;
      EMPTY_STALE: candidates = stale;
      RESUME: candidates = cut;
      CHOOSE: candidates = ~held;
      STAGE: candidates = has_page & first;
      default: candidates = has_line;
    endcase
    // All of an orphan's page go with it.
    forget = is_orphan || is_dropped ? has_page : '0;
  end

  secded_lowest #(
      .WIDTH(SLOTS),
      .BITS (SLOT_BITS)
  ) of_candidates (
      .bits(candidates),
      .lowest
  );

  secded_lowest #(
      .WIDTH(SLOTS),
      .BITS (SLOT_BITS)
  ) of_first (
      .bits  (first),
      .lowest(lowest_first)
  );

  secded_held_lines #(
      .PAGE_BITS(PAGE_BITS),
      .LINE_BITS(LINE_BITS),
      .SLOTS(SLOTS),
      .SLOT_BITS(SLOT_BITS)
  ) held_lines (
      .remember((step == NOTE || (step == END && dram_ready)) && phase >= HELD),
      .as_first(phase == HELD),
      .fetch(line_is_held),
      .fetched_slot(lowest),
      .fetched_data(held_data),
      .shown_slot(step == PICK_FOLLOWER ? lowest : lowest_first),
      .shown_page(first_held_page),
      .*
  );

  assign page_is_held = has_page != '0;
  assign line_is_held = has_line != '0;
  assign any_held = held != '0;

  always_ff @(posedge clk) begin
    if (!rst_n) begin
      step <= IDLE;
      is_booting <= 1'b0;
      next_in_ring <= '0;
      cut <= '0;
      stale <= '0;
      unchecked <= '0;
    end else begin
      stale <= stale | (forget & ~first);
      case (step)
        IDLE: begin
          is_booting <= boot;
          slot <= '0;
          if (boot) step <= SCAN;
          else if (record) step <= stale != '0 ? EMPTY_STALE : CHOOSE;
          else if (drop) step <= page_is_held ? STAGE : COMMIT;
        end

        SCAN: if (dram_ready) step <= SCAN_WAIT;
        SCAN_WAIT: begin
          phase <= dram_rsp_data[32*PHASE_WORD+:2];
          if (dram_rsp_valid) step <= NOTE;
        end
        NOTE: begin
          cut[slot] <= phase == WRITING;
          unchecked[slot] <= phase == ALSO_HELD;
          slot <= slot + 1'b1;
          step <= slot == last_slot ? PICK_FOLLOWER : SCAN;
        end
        PICK_FOLLOWER: begin
          unchecked[lowest] <= 1'b0;
          step <= unchecked != '0 ? CHECK_FOLLOWER : EMPTY_STALE;
        end
        CHECK_FOLLOWER: step <= PICK_FOLLOWER;

        EMPTY_STALE: begin
          if (stale == '0) step <= is_booting ? RESUME : CHOOSE;
          else if (dram_ready) stale[lowest] <= 1'b0;
        end

        RESUME: begin
          slot <= lowest;
          cut[lowest] <= 1'b0;
          step <= cut != '0 ? TAKE : IDLE;
        end
        LOAD: if (dram_ready) step <= LOAD_WAIT;
        LOAD_WAIT: if (dram_rsp_valid) step <= LOAD_PARITY;
        LOAD_PARITY: if (dram_ready) step <= PARITY_WAIT;
        PARITY_WAIT: if (dram_rsp_valid) step <= STORING;

        CHOOSE: begin
          if (ring_is_held) begin
            slot <= lowest;
            step <= candidates != '0 && lowest <= last_slot ? TAKE : FULL;
          end else begin
            slot <= next_in_ring;
            next_in_ring <= next_in_ring == last_in_ring ? '0 : next_in_ring + 1'b1;
            if (!held[next_in_ring]) step <= TAKE;
          end
        end
        TAKE: if (board_ready) step <= is_booting ? LOAD : RECORD;
        RECORD: if (dram_ready) step <= STORING;
        STORING: begin
          phase <= finish ? EMPTY : page_is_held ? ALSO_HELD : HELD;
          if (finish || hold) step <= END;
        end
        END: if (dram_ready) step <= RELEASE;
        RELEASE: if (board_ready) step <= is_booting ? RESUME : IDLE;

        STAGE:  if (dram_ready) step <= COMMIT;
        COMMIT: if (dram_ready) step <= IDLE;
        default: ;
      endcase
    end
  end

  assign is_journaled = step == RECORD && dram_ready;
  assign must_redo = step == PARITY_WAIT && dram_rsp_valid;
  assign is_done = (step == RESUME && cut == '0) || (step == RELEASE && board_ready && !is_booting)
      || (step == COMMIT && dram_ready);
  assign failed = step == FULL;

  assign is_found = ((step == SCAN_WAIT || step == LOAD_WAIT) && dram_rsp_valid) || step == PICK_FOLLOWER;
  assign found_data = dram_rsp_data[511:0];
  assign found_page = step == PICK_FOLLOWER ? first_held_page : dram_rsp_data[512+:PAGE_BITS];
  assign found_line = dram_rsp_data[544+:LINE_BITS];
  wire unused_high_bits = ^dram_rsp_data[607:512];

  assign board_valid = step == TAKE || step == RELEASE;
  assign board_op = step == TAKE ? chalco::BOARD_AWAIT : chalco::BOARD_RELEASE;
  assign board_index = secded_claims::BOARD_JOURNAL_SLOTS;
  assign board_entry = 16'(slot);

  always_comb begin
    // Most requests write the phase of the slot that is in use.
    {dram_valid, dram_op, dram_offset, dram_words} = {1'b1, chalco::DRAM_WRITE, 16'(slot), PHASE_WORD, 6'd1};
    case (step)
      SCAN, LOAD: {dram_op, dram_offset[5:0], dram_words} = {chalco::DRAM_READ, 6'd0, RECORD_WORDS};
      LOAD_PARITY: {dram_op, dram_offset[5:0], dram_words} = {chalco::DRAM_READ, PARITY_WORD, PARITY_WORDS};
      RECORD: {dram_offset[5:0], dram_words} = {6'd0, RECORD_WORDS};
      EMPTY_STALE: {dram_valid, dram_offset[21:6]} = {stale != '0, 16'(lowest)};
      STAGE: {dram_op, dram_offset[21:6]} = {chalco::DRAM_STAGE, 16'(lowest)};
      COMMIT: dram_op = chalco::DRAM_COMMIT;
      default: dram_valid = step == END;
    endcase
  end

  wire [31:0] first_word = step == RECORD ? data[31:0] : {30'd0, step == END ? phase : EMPTY};
  assign dram_data = {32'(WRITING), 32'(line), 32'(page), data[511:32], first_word};
  assign dram_region = secded_claims::REGION_JOURNAL;
  assign dram_cause = chalco::CAUSE_JOURNAL;
  // Writes to different lines may overlap. Holding a line changes what a later one finds, so that has no lane.
  assign dram_has_lane = !is_booting && (step == RECORD || (step == END && phase == EMPTY));
  assign dram_lane = (32'(page) << line_bits) | 32'(line);
  assign dram_rsp_ready = step == SCAN_WAIT || step == LOAD_WAIT || step == PARITY_WAIT;
endmodule
