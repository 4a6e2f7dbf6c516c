// RePRAM's read path: the fault filter, the mapping caches, the group read and the rebuild. The firmware calls it on
// `up`, and serves its misses, its parity and its held lines on `below`.
module repram_read #(
    parameter int PAGE_BITS  = 24,
    parameter int LINE_BITS  = 10,
    // The filter has room for 2^INDEX_BITS bits, and each cache for 2^SLOT_BITS entries.
    parameter int INDEX_BITS = 24,
    parameter int SLOT_BITS  = 10
) (
    input  logic clk,
    input  logic rst_n,
    output logic waiting,
    output logic error,

    input logic                cfg_repram_filter_kind_is_exact,
    input logic [         4:0] cfg_repram_filter_hashes,
    input logic [INDEX_BITS:0] cfg_repram_filter_bits,
    input logic [ SLOT_BITS:0] cfg_repram_mapping_cache_entries,
    input logic                cfg_repram_group_reads_is_always,
    input logic [         8:0] cfg_logic_misses,
    input logic [         4:0] cfg_verify_retries,

    input  logic                 up_valid,
    output logic                 up_ready,
    input  logic [          2:0] up_op,
    input  logic [PAGE_BITS-1:0] up_page,
    input  logic [LINE_BITS-1:0] up_line,
    input  logic [        127:0] up_record,
    output logic                 up_rsp_valid,
    input  logic                 up_rsp_ready,
    output logic [        127:0] up_rsp_record,
    output logic [          2:0] up_rsp_status,
    output logic [        511:0] up_rsp_data,
    output logic [        511:0] up_rsp_parity,

    output logic        board_valid,
    input  logic        board_ready,
    output logic [ 2:0] board_op,
    output logic [ 3:0] board_index,
    output logic [15:0] board_entry,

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

    output logic                 below_valid,
    input  logic                 below_ready,
    output logic [          2:0] below_op,
    output logic [PAGE_BITS-1:0] below_page,
    output logic [LINE_BITS-1:0] below_line,
    output logic [         31:0] below_block,
    output logic [        511:0] below_data,
    input  logic                 below_rsp_valid,
    output logic                 below_rsp_ready,
    input  logic [        127:0] below_rsp_record,
    input  logic                 below_rsp_held,
    input  logic [         31:0] below_rsp_block,
    input  logic [        511:0] below_rsp_data,
    input  logic                 below_any_held,

    output logic       count_filter_queries,
    output logic       count_filter_false_positives,
    output logic       count_mapping_cache_lookups,
    output logic       count_mapping_cache_misses,
    output logic [6:0] count_reads_unchecked_bytes
);
  logic [PAGE_BITS-1:0] page, service_page;
  logic [LINE_BITS-1:0] line;
  logic [2:0] service;
  logic is_serving, wants_record, wants_service, awaits_cells, is_lost;
  logic lookup_is_ready, lookup_is_done, lookup_is_settled, lookup_failed, reader_is_done, reader_failed;
  wire is_called = up_valid && up_ready;
  wire has_response = below_rsp_valid && below_rsp_ready;

  repram_read_lookup #(
      .PAGE_BITS (PAGE_BITS),
      .LINE_BITS (LINE_BITS),
      .INDEX_BITS(INDEX_BITS),
      .SLOT_BITS (SLOT_BITS)
  ) lookup (
      .filter_is_exact(cfg_repram_filter_kind_is_exact),
      .hashes(cfg_repram_filter_hashes),
      .bit_count(cfg_repram_filter_bits),
      .entries(cfg_repram_mapping_cache_entries),
      .miss_slots(cfg_logic_misses),
      .boot(is_called && up_op == repram_read_contract::UP_BOOT),
      .find(is_called && up_op == repram_read_contract::UP_FIND),
      .note_faulty(is_called && up_op == repram_read_contract::UP_NOTE_FAULTY),
      .note_change(is_called && up_op == repram_read_contract::UP_NOTE_CHANGE),
      .is_ready(lookup_is_ready),
      .is_done(lookup_is_done),
      .found(up_rsp_record),
      .is_settled(lookup_is_settled),
      .failed(lookup_failed),
      .*
  );

  repram_read_group_reader #(
      .PAGE_BITS(PAGE_BITS)
  ) reader (
      .reads_whole_groups(cfg_repram_group_reads_is_always),
      .retries(cfg_verify_retries),
      .read(is_called && up_op == repram_read_contract::UP_READ),
      .read_for_update(is_called && up_op == repram_read_contract::UP_READ_FOR_UPDATE),
      .is_done(reader_is_done),
      .data(up_rsp_data),
      .parity(up_rsp_parity),
      .failed(reader_failed),
      .*
  );

  always_ff @(posedge clk) begin
    if (is_called) {page, line} <= {up_page, up_line};

    if (!rst_n) {is_serving, up_rsp_valid, below_rsp_ready} <= '0;
    else begin
      is_serving <= is_called || (is_serving && !(up_rsp_valid && up_rsp_ready));
      up_rsp_valid <= lookup_is_done || reader_is_done || (up_rsp_valid && !up_rsp_ready);
      below_rsp_ready <= (below_valid && below_ready) || (below_rsp_ready && !below_rsp_valid);
    end
  end

  assign up_ready = !is_serving && lookup_is_ready;
  assign up_rsp_status = is_lost ? chalco::STATUS_UNCORRECTABLE : chalco::STATUS_OK;

  assign {pcm_op, pcm_line, pcm_part, pcm_cells} = {chalco::PCM_READ, line, chalco::PART_BOTH, 576'd0};

  // One service is under way at a time.
  assign below_valid = (wants_record || wants_service) && !below_rsp_ready;
  assign below_op = wants_record ? repram_read_contract::BELOW_FETCH_RECORD : service;
  assign below_page = wants_record ? page : service_page;
  assign {below_line, below_data} = {line, up_rsp_parity};

  assign waiting = (below_rsp_ready || awaits_cells) && lookup_is_settled;
  assign error = lookup_failed || reader_failed;
endmodule
