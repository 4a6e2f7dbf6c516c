// The scheme `secded`: each write is journalled, programmed and verified. A line that the cells cannot keep is held in
// the journal until its page has moved, and boot sees through the writes that a power cut has interrupted.
module secded #(
    parameter int PAGE_BITS = 24,
    parameter int LINE_BITS = 10,
    // The most for `logic.journalSlots`.
    parameter int RING_SLOTS = 128
) (
    input  logic clk,
    input  logic rst_n,
    output logic waiting,
    output logic error,

    input logic [ 4:0] cfg_verify_retries,
    input logic [15:0] cfg_logic_journal_slots,
    input logic [ 3:0] cfg_line_bits,

    input  logic                 up_valid,
    output logic                 up_ready,
    input  logic [          2:0] up_op,
    input  logic [PAGE_BITS-1:0] up_page,
    input  logic [LINE_BITS-1:0] up_line,
    input  logic [        511:0] up_data,
    output logic                 up_rsp_valid,
    input  logic                 up_rsp_ready,
    output logic [          2:0] up_rsp_status,
    output logic [        511:0] up_rsp_data,
    output logic                 up_failed,
    output logic [PAGE_BITS-1:0] up_failed_page,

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
    input  logic [607:0] dram_rsp_data,

    output logic                 pcm_valid,
    input  logic                 pcm_ready,
    output logic [          2:0] pcm_op,
    output logic [PAGE_BITS-1:0] pcm_page,
    output logic [LINE_BITS-1:0] pcm_line,
    output logic [          2:0] pcm_part,
    output logic [        575:0] pcm_cells,
    output logic [          5:0] pcm_cause,
    input  logic                 pcm_rsp_valid,
    output logic                 pcm_rsp_ready,
    input  logic [        575:0] pcm_rsp_cells,

    output logic                 count_reads_corrected,
    output logic                 count_reads_unchecked_bytes,
    output logic                 count_protection_retired_pages,
    output logic                 enter_retired,
    output logic [PAGE_BITS-1:0] entered_page
);
  // Where the call from above has got to.
  typedef enum logic [2:0] {
    IDLE,
    STARTING,
    BOOTING,
    READING,
    WRITING,
    RELEASING,
    ANSWERING
  } step_t;

  step_t step;
  logic [2:0] op, status;
  logic reads_held;
  wire is_read = op == chalco::STAGE_READ;
  wire is_write = op == chalco::STAGE_WRITE;

  // The line that is served: a request's, or one that boot finds in the journal.
  logic [PAGE_BITS-1:0] page, found_page;
  logic [LINE_BITS-1:0] line, found_line;
  logic [511:0] data, found_data, held_data, read_data;
  logic is_found;

  always_ff @(posedge clk) begin
    if (up_valid && up_ready) {op, page, line, data} <= {up_op, up_page, up_line, up_data};
    else if (is_found) {page, line, data} <= {found_page, found_line, found_data};
  end

  // A write, from the journal to the cells and back.

  coded_write_fsm::state_t write_state;
  coded_write_fsm::event_t write_event;
  logic page_is_held, line_is_held, is_journaled, must_redo, journal_is_done, is_stored, is_rejected;
  wire starts_write = step == STARTING && is_write && !page_is_held;
  wire starts_read = step == STARTING && is_read && !line_is_held;

  always_comb begin
    if (starts_write) write_event = coded_write_fsm::ON_WRITE;
    else if (must_redo) write_event = coded_write_fsm::ON_REDO;
    else if (is_journaled) write_event = coded_write_fsm::ON_JOURNALED;
    else if (is_stored) write_event = coded_write_fsm::ON_STORED;
    else write_event = coded_write_fsm::ON_FAILED;
  end

  logic write_failed, journal_failed, reader_failed, verifier_failed;
  assign error = write_failed || journal_failed || reader_failed || verifier_failed;

  chalco_coded_write write_machine (
      .clk,
      .rst_n,
      .fire(starts_write || must_redo || is_journaled || is_stored || is_rejected),
      .event_code(write_event),
      .state(write_state),
      .failed(write_failed)
  );

  secded_journal #(
      .PAGE_BITS (PAGE_BITS),
      .LINE_BITS (LINE_BITS),
      .RING_SLOTS(RING_SLOTS)
  ) journal (
      .ring_slots(cfg_logic_journal_slots),
      .line_bits(cfg_line_bits),
      .boot(step == STARTING && op == chalco::STAGE_BOOT),
      .record(starts_write),
      .finish(is_stored),
      .hold(is_rejected),
      .drop(step == STARTING && op == chalco::STAGE_RELEASE),
      .is_done(journal_is_done),
      .failed(journal_failed),
      .any_held(up_failed),
      .first_held_page(up_failed_page),
      .*
  );

  // The two users of the PCM never run together.

  logic [575:0] cells;
  logic reader_valid, reader_listens, verifier_valid, verifier_listens, is_decoded, is_uncorrectable;
  logic [2:0] verifier_op;
  logic [5:0] reader_cause, verifier_cause;
  wire is_storing = write_state == coded_write_fsm::STORING;

  always_ff @(posedge clk) if (pcm_rsp_valid && pcm_rsp_ready) cells <= pcm_rsp_cells;

  secded_reader reader (
      .retries(cfg_verify_retries),
      .start(starts_read),
      .pcm_valid(reader_valid),
      .pcm_cause(reader_cause),
      .pcm_rsp_ready(reader_listens),
      .data(read_data),
      .has_corrected(count_reads_corrected),
      .failed(reader_failed),
      .*
  );

  secded_verifier verifier (
      .retries(cfg_verify_retries),
      .start(is_journaled || must_redo),
      .pcm_valid(verifier_valid),
      .pcm_op(verifier_op),
      .pcm_cause(verifier_cause),
      .pcm_rsp_ready(verifier_listens),
      .is_accepted(is_stored),
      .failed(verifier_failed),
      .*
  );

  assign pcm_valid = reader_valid || verifier_valid;
  assign pcm_op = is_storing ? verifier_op : chalco::PCM_READ;
  assign pcm_cause = is_storing ? verifier_cause : reader_cause;
  assign {pcm_page, pcm_line, pcm_part} = {page, line, chalco::PART_BOTH};
  assign pcm_rsp_ready = reader_listens || verifier_listens;

  // The call and its answer.

  always_ff @(posedge clk) begin
    if (!rst_n) step <= IDLE;
    else
      case (step)
        IDLE: if (up_valid) step <= STARTING;
        STARTING: begin
          status <= is_write && page_is_held ? chalco::STATUS_PAGE_FAILED : chalco::STATUS_OK;
          reads_held <= line_is_held;
          if (starts_read) step <= READING;
          else if (starts_write) step <= WRITING;
          else if (op == chalco::STAGE_BOOT) step <= BOOTING;
          else if (op == chalco::STAGE_RELEASE) step <= RELEASING;
          else step <= ANSWERING;
        end
        READING: begin
          if (is_uncorrectable) status <= chalco::STATUS_UNCORRECTABLE;
          if (is_decoded || is_uncorrectable) step <= ANSWERING;
        end
        WRITING: begin
          if (is_rejected) status <= chalco::STATUS_PAGE_FAILED;
          if (journal_is_done) step <= ANSWERING;
        end
        BOOTING, RELEASING: if (journal_is_done) step <= ANSWERING;
        default: if (up_rsp_ready) step <= IDLE;
      endcase
  end

  assign up_ready = step == IDLE;
  assign up_rsp_valid = step == ANSWERING;
  assign up_rsp_status = status;
  assign up_rsp_data = reads_held ? held_data : read_data;
  assign waiting = pcm_rsp_ready || dram_rsp_ready;

  // The code checks every byte.
  assign count_reads_unchecked_bytes = 1'b0;
  assign count_protection_retired_pages = is_rejected && !page_is_held;
  assign enter_retired = is_rejected;
  assign entered_page = page;
endmodule
