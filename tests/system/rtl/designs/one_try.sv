// The sparing of one-try.ts.
module one_try (
    input  logic clk,
    input  logic rst_n,
    output logic waiting,
    output logic chore,

    input logic [10:0] cfg_lines_per_page,
    input logic [31:0] cfg_layout_frames,
    input logic [31:0] cfg_layout_spare_pages,

    input  logic         up_valid,
    output logic         up_ready,
    input  logic [  2:0] up_op,
    input  logic [ 31:0] up_page,
    input  logic [ 10:0] up_line,
    input  logic [511:0] up_data,
    input  logic         up_damaged,
    output logic         up_rsp_valid,
    input  logic         up_rsp_ready,
    output logic [  2:0] up_rsp_status,
    output logic [511:0] up_rsp_data,
    output logic         up_rsp_damaged,
    output logic         up_read_only,

    output logic        dram_valid,
    input  logic        dram_ready,
    output logic [ 2:0] dram_op,
    output logic [ 3:0] dram_region,
    output logic [31:0] dram_offset,
    output logic [ 5:0] dram_words,
    output logic [31:0] dram_data,
    output logic [ 5:0] dram_cause,
    input  logic        dram_rsp_valid,
    output logic        dram_rsp_ready,
    input  logic [31:0] dram_rsp_data,

    output logic         below_valid,
    input  logic         below_ready,
    output logic [  2:0] below_op,
    output logic [ 31:0] below_page,
    output logic [ 10:0] below_line,
    output logic [511:0] below_data,
    output logic         below_damaged,
    input  logic         below_rsp_valid,
    output logic         below_rsp_ready,
    input  logic [  2:0] below_rsp_status,
    input  logic [511:0] below_rsp_data,
    input  logic         below_rsp_damaged,
    input  logic         below_failed,
    input  logic         below_recycled,
    input  logic [ 31:0] below_recycled_page,

    output logic count_sparing_replacements
);
  // Each step but the first two makes one request. Those from FIND_SPARE on are the chore.
  enum logic [3:0] {
    IDLE, ANSWER, LOOK_UP, ACCESS, FIND_SPARE, CLAIM, COPY_READ, COPY_WRITE, STAGE_PAGE, STAGE_SPARE, COMMIT, RELEASE
  } step;

  logic [2:0] op, read_status;
  logic [31:0] frame, page, target, next_spare;
  wire [31:0] spare = dram_rsp_data ^ cfg_layout_frames;
  wire reads_dram = step == LOOK_UP || step == FIND_SPARE;
  wire is_posted = step == STAGE_PAGE || step == STAGE_SPARE || step == COMMIT;
  wire has_failed = below_rsp_status == chalco::STATUS_PAGE_FAILED;
  wire is_done = dram_rsp_valid || below_rsp_valid || is_posted && dram_ready;

  always_ff @(posedge clk) begin
    if (step == IDLE) begin
      {op, frame, below_line, below_data, below_damaged} <= {up_op, up_page, up_line, up_data, up_damaged};
      if (up_valid) step <= up_op == chalco::STAGE_BOOT || up_op == chalco::STAGE_WRITE && below_failed ? ANSWER : LOOK_UP;
    end else if (step == ANSWER) begin
      if (up_rsp_ready) step <= IDLE;
    end else if (is_done) begin
      step <= step.next();
      if (below_rsp_valid) {read_status, below_data, below_damaged} <= {below_rsp_status, below_rsp_data, below_rsp_damaged};
      case (step)
        LOOK_UP: page <= dram_rsp_data ^ frame;
        ACCESS: if (!has_failed) step <= ANSWER;
        FIND_SPARE: begin
          below_line <= '0;
          {target, next_spare} <= below_recycled ? {below_recycled_page, spare} : {spare, spare + 32'd1};
          if (!below_recycled) step <= spare == cfg_layout_frames + cfg_layout_spare_pages ? ANSWER : COPY_READ;
        end
        COPY_WRITE: begin
          below_line <= below_line + 11'd1;
          if (has_failed) step <= ANSWER;
          else if (below_line + 11'd1 != cfg_lines_per_page) step <= COPY_READ;
        end
        RELEASE: step <= ANSWER;
        default: ;
      endcase
    end

    if (is_done) waiting <= 1'b0;
    else if (dram_valid && dram_ready || below_valid && below_ready) waiting <= 1'b1;
    if (!rst_n) begin
      step <= IDLE;
      waiting <= 1'b0;
    end
  end

  assign {up_ready, up_rsp_valid, chore} = {step == IDLE, step == ANSWER, step >= FIND_SPARE};
  assign up_rsp_status = op == chalco::STAGE_READ ? read_status : below_failed ? chalco::STATUS_READ_ONLY : chalco::STATUS_OK;
  assign {up_rsp_data, up_rsp_damaged, up_read_only} = {below_data, below_damaged, below_failed};
  assign {dram_rsp_ready, below_rsp_ready} = 2'b11;
  assign count_sparing_replacements = step == RELEASE && is_done;

  assign dram_valid = reads_dram && !waiting || is_posted;
  assign dram_op = reads_dram ? chalco::DRAM_READ : step == COMMIT ? chalco::DRAM_COMMIT : chalco::DRAM_STAGE;
  assign dram_offset = step == LOOK_UP || step == STAGE_PAGE ? frame : cfg_layout_frames;
  assign dram_data = (step == STAGE_PAGE ? target : next_spare) ^ dram_offset;
  assign {dram_region, dram_words, dram_cause} = {4'd0, 6'd1, chalco::CAUSE_SPARING};

  assign below_valid = step > ANSWER && !reads_dram && !is_posted && !waiting;
  assign below_page = step == CLAIM || step == COPY_WRITE ? target : page;
  always_comb begin
    case (step)
      CLAIM: below_op = chalco::STAGE_CLAIM;
      COPY_READ: below_op = chalco::STAGE_READ;
      RELEASE: below_op = chalco::STAGE_RELEASE;
      default: below_op = op;
    endcase
  end
endmodule
