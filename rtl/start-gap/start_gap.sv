// The leveler `start-gap`: N lines rotate through N + 1 places, behind a fixed permutation. After every so many writes,
// the gap moves down by one place. The ports have room for the most lines that the firmware takes, 2^30.
module start_gap (
    input  logic clk,
    input  logic rst_n,
    output logic waiting,
    output logic chore,
    output logic error,

    input logic [31:0] cfg_seed,
    input logic [ 3:0] cfg_line_bits,
    input logic [30:0] cfg_layout_host_pages,
    input logic [29:0] cfg_leveling_start_gap_interval,

    input  logic         up_valid,
    output logic         up_ready,
    input  logic [  2:0] up_op,
    input  logic [ 29:0] up_page,
    input  logic [  9:0] up_line,
    input  logic [511:0] up_data,
    input  logic         up_damaged,
    output logic         up_rsp_valid,
    input  logic         up_rsp_ready,
    output logic [  2:0] up_rsp_status,
    output logic [511:0] up_rsp_data,
    output logic         up_rsp_damaged,

    output logic        dram_valid,
    input  logic        dram_ready,
    output logic [ 2:0] dram_op,
    output logic [ 3:0] dram_region,
    output logic        dram_offset,
    output logic [ 5:0] dram_words,
    output logic [63:0] dram_data,
    output logic [ 5:0] dram_cause,
    input  logic        dram_rsp_valid,
    output logic        dram_rsp_ready,
    input  logic [63:0] dram_rsp_data,

    output logic         below_valid,
    input  logic         below_ready,
    output logic [  2:0] below_op,
    output logic [ 30:0] below_page,
    output logic [  9:0] below_line,
    output logic [511:0] below_data,
    output logic         below_damaged,
    input  logic         below_rsp_valid,
    output logic         below_rsp_ready,
    input  logic [  2:0] below_rsp_status,
    input  logic [511:0] below_rsp_data,
    input  logic         below_rsp_damaged,
    input  logic         below_read_only,

    output logic count_leveling_moves_gap,
    output logic count_leveling_lines_gap
);
  // Where the call from above has got to.
  typedef enum logic [3:0] {
    IDLE,
    STARTING,
    BOOTING,
    MOVING,
    PERMUTING,
    ROTATING,
    SKIPPING,
    ASKING,
    LISTENING,
    ANSWERING
  } step_t;

  step_t step;
  logic [2:0] op;
  logic [29:0] host_line;
  logic [511:0] data;
  logic is_damaged;
  wire [30:0] host_lines = cfg_layout_host_pages << cfg_line_bits;

  always_ff @(posedge clk) begin
    if (up_valid && up_ready) begin
      {op, data, is_damaged} <= {up_op, up_data, up_damaged};
      host_line <= up_page << cfg_line_bits | 30'(up_line);
    end
  end

  // A move comes before the write that calls for it, unless the device has turned read-only.

  logic [29:0] writes;
  logic [30:0] start, gap, copy_place;
  logic copy_valid, copy_writes, mover_is_done;
  wire starts_boot = step == STARTING && op == chalco::STAGE_BOOT;
  wire starts_write = step == STARTING && op == chalco::STAGE_WRITE;
  wire is_due = writes == cfg_leveling_start_gap_interval;
  wire starts_move = starts_write && is_due && !below_read_only;

  always_ff @(posedge clk) begin
    if (!rst_n) writes <= '0;
    else if (starts_write) writes <= is_due ? 30'd1 : writes + 30'd1;
  end

  start_gap_mover mover (
      .boot(starts_boot),
      .move(starts_move),
      .is_done(mover_is_done),
      .is_moving(chore),
      .failed(error),
      .*
  );

  assign dram_region = start_gap_claims::REGION_LEVELING_STORED_POSITION;
  assign {dram_offset, dram_words, dram_cause} = {1'b0, 6'd2, chalco::CAUSE_LEVELING};

  // The translation: permute, rotate by the start, and skip the gap.

  logic [29:0] scattered;
  logic [30:0] place;
  logic is_permuted;
  wire starts_translation = step == STARTING ? !starts_boot && !starts_move : step == MOVING && mover_is_done;

  start_gap_permuter permuter (
      .clk,
      .rst_n,
      .key(cfg_seed),
      .limit(host_lines),
      .start(starts_translation),
      .index(host_line),
      .is_done(is_permuted),
      .value(scattered)
  );

  always_ff @(posedge clk) begin
    if (is_permuted) place <= 31'(scattered) + start;
    else if (step == ROTATING && place >= host_lines) place <= place - host_lines;
    else if (step == SKIPPING && place >= gap) place <= place + 31'd1;
  end

  // The stage below serves the mover and the host in turn. Its last response is the mover's buffer, and then the answer.

  wire [30:0] below_place = chore ? copy_place : place;
  assign below_valid = copy_valid || step == ASKING;
  assign below_op = chore && !copy_writes ? chalco::STAGE_READ : op;
  assign below_page = below_place >> cfg_line_bits;
  assign below_line = below_place[9:0] & ~(10'h3ff << cfg_line_bits);
  assign {below_data, below_damaged} = chore ? {up_rsp_data, up_rsp_damaged} : {data, is_damaged};

  always_ff @(posedge clk) begin
    if (!rst_n) below_rsp_ready <= 1'b0;
    else if (below_valid && below_ready) below_rsp_ready <= 1'b1;
    else if (below_rsp_valid) below_rsp_ready <= 1'b0;

    if (below_rsp_valid) begin
      {up_rsp_status, up_rsp_data, up_rsp_damaged} <= {below_rsp_status, below_rsp_data, below_rsp_damaged};
    end
  end

  // The call and its answer.

  always_ff @(posedge clk) begin
    if (!rst_n) step <= IDLE;
    else
      case (step)
        IDLE: if (up_valid) step <= STARTING;
        STARTING: step <= starts_boot ? BOOTING : starts_move ? MOVING : PERMUTING;
        BOOTING: if (mover_is_done) step <= ANSWERING;
        MOVING: if (mover_is_done) step <= PERMUTING;
        PERMUTING: if (is_permuted) step <= ROTATING;
        ROTATING: step <= SKIPPING;
        SKIPPING: step <= ASKING;
        ASKING: if (below_ready) step <= LISTENING;
        LISTENING: if (below_rsp_valid) step <= ANSWERING;
        default: if (up_rsp_ready) step <= IDLE;
      endcase
  end

  assign up_ready = step == IDLE;
  assign up_rsp_valid = step == ANSWERING;
  assign waiting = below_rsp_ready || dram_rsp_ready;
endmodule
