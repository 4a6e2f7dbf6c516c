// Keeps the start and the gap, and moves the gap: it copies the line below into it, and then stores the new position.
module start_gap_mover (
    input logic clk,
    input logic rst_n,
    input logic [30:0] host_lines,

    input  logic        boot,
    input  logic        move,
    output logic        is_done,
    output logic        is_moving,
    output logic        failed,
    output logic [30:0] start,
    output logic [30:0] gap,

    // The copy: a read into the top module's buffer, and a write from it.
    output logic        copy_valid,
    output logic        copy_writes,
    output logic [30:0] copy_place,
    input  logic        below_ready,
    input  logic        below_rsp_valid,
    input  logic [ 2:0] below_rsp_status,

    output logic        dram_valid,
    input  logic        dram_ready,
    output logic [ 2:0] dram_op,
    output logic [63:0] dram_data,
    input  logic        dram_rsp_valid,
    output logic        dram_rsp_ready,
    input  logic [63:0] dram_rsp_data,

    output logic count_leveling_moves_gap,
    output logic count_leveling_lines_gap
);
  leveling_gap_mover_fsm::state_t state;
  leveling_gap_mover_fsm::event_t event_code;
  logic is_storing;

  wire is_copying = state == leveling_gap_mover_fsm::COPYING;
  wire has_read = is_copying && below_rsp_valid && !copy_writes;
  wire has_written = is_copying && below_rsp_valid && copy_writes;
  wire is_copied = has_written && below_rsp_status == chalco::STATUS_OK;
  wire is_refused = has_written && !is_copied;
  wire is_stored = is_storing && dram_ready;
  wire is_loaded = dram_rsp_valid && dram_rsp_ready;

  always_comb begin
    if (move) event_code = leveling_gap_mover_fsm::ON_MOVE_GAP;
    else if (is_copied) event_code = leveling_gap_mover_fsm::ON_COPIED;
    else event_code = leveling_gap_mover_fsm::ON_REFUSED;
  end

  chalco_leveling_gap_mover machine (
      .fire(move || has_written),
      .*
  );

  // The DRAM has the gap as the steps that it has come down from the top, so that both of its words start at zero.
  wire [30:0] steps_down = host_lines - gap;
  wire unused_signs = dram_rsp_data[63] | dram_rsp_data[31];
  assign dram_data = {32'(steps_down), 32'(start)};
  assign dram_op   = is_storing ? chalco::DRAM_WRITE : chalco::DRAM_READ;

  wire [30:0] below_gap = gap == '0 ? host_lines : gap - 31'd1;
  assign copy_place = copy_writes ? gap : below_gap;

  always_ff @(posedge clk) begin
    if (is_loaded) {gap, start} <= {host_lines - dram_rsp_data[62:32], dram_rsp_data[30:0]};
    else if (is_copied) begin
      gap <= below_gap;
      // When the gap wraps round to the top, every line has moved up by one.
      if (gap == '0) start <= start + 31'd1 == host_lines ? '0 : start + 31'd1;
    end

    if (move || has_read) copy_writes <= has_read;

    if (!rst_n) copy_valid <= 1'b0;
    else if (move || has_read) copy_valid <= 1'b1;
    else if (below_ready) copy_valid <= 1'b0;

    if (!rst_n) {dram_valid, is_storing, dram_rsp_ready} <= 3'b000;
    else if (boot || is_copied) {dram_valid, is_storing} <= {1'b1, is_copied};
    else if (dram_valid && dram_ready) {dram_valid, is_storing, dram_rsp_ready} <= {2'b00, !is_storing};
    else if (dram_rsp_valid) dram_rsp_ready <= 1'b0;
  end

  assign is_moving = is_copying || is_storing;
  assign is_done = is_loaded || is_stored || is_refused;
  assign count_leveling_lines_gap = has_read;
  assign count_leveling_moves_gap = is_stored;
endmodule
