// The leveler of shelf.ts.
module shelf (
    input  logic clk,
    input  logic rst_n,
    output logic waiting,

    input  logic         up_valid,
    output logic         up_ready,
    input  logic [  2:0] up_op,
    input  logic [ 23:0] up_page,
    input  logic [  9:0] up_line,
    input  logic [511:0] up_data,
    input  logic         up_damaged,
    output logic         up_rsp_valid,
    input  logic         up_rsp_ready,
    output logic [  2:0] up_rsp_status,
    output logic [511:0] up_rsp_data,
    output logic         up_rsp_damaged,

    output logic         dram_valid,
    input  logic         dram_ready,
    output logic [  2:0] dram_op,
    output logic [  3:0] dram_region,
    output logic [ 13:0] dram_offset,
    output logic [  5:0] dram_words,
    output logic [511:0] dram_data,
    output logic [  5:0] dram_cause,
    input  logic         dram_rsp_valid,
    output logic         dram_rsp_ready,
    input  logic [511:0] dram_rsp_data,

    output logic        store_valid,
    input  logic        store_ready,
    output logic [ 2:0] store_op,
    output logic [23:0] store_slot,
    output logic [ 9:0] store_line,
    output logic [ 3:0] store_region,
    output logic [13:0] store_offset,
    output logic [ 5:0] store_cause,
    output logic        store_has_lane,
    output logic [ 2:0] store_lane,
    input  logic        store_rsp_valid,
    output logic        store_rsp_ready
);
  enum logic [2:0] {IDLE, LOAD, LOADING, ACCESS, READING, SAVE, SAVING, ANSWER} step;
  logic is_write;
  wire is_whole = store_slot[0];
  wire unused = up_damaged;

  always_ff @(posedge clk) begin
    case (step)
      IDLE: begin
        {is_write, store_slot, store_line, dram_data} <= {up_op == chalco::STAGE_WRITE, up_page, up_line, up_data};
        if (up_valid) step <= up_op == chalco::STAGE_BOOT ? ANSWER : LOAD;
      end
      LOAD: if (store_ready) step <= LOADING;
      LOADING: if (store_rsp_valid) step <= ACCESS;
      ACCESS: if (dram_ready) step <= is_write ? SAVE : READING;
      READING: begin
        up_rsp_data <= dram_rsp_data;
        if (dram_rsp_valid) step <= ANSWER;
      end
      SAVE: if (store_ready) step <= SAVING;
      SAVING: if (store_rsp_valid) step <= ANSWER;
      ANSWER: if (up_rsp_ready) step <= IDLE;
    endcase
    if (!rst_n) step <= IDLE;
  end

  assign {up_ready, up_rsp_valid, up_rsp_status, up_rsp_damaged} = {step == IDLE, step == ANSWER, chalco::STATUS_OK, 1'b0};
  assign waiting = dram_rsp_ready || store_rsp_ready;

  assign {dram_valid, dram_rsp_ready} = {step == ACCESS, step == READING};
  assign dram_op = is_write ? chalco::DRAM_WRITE : chalco::DRAM_READ;
  assign {dram_region, dram_offset, dram_words, dram_cause} = {4'd0, store_line, 4'd0, 6'd16, chalco::CAUSE_LEVELING};

  assign {store_valid, store_rsp_ready} = {step == LOAD || step == SAVE, step == LOADING || step == SAVING};
  assign store_op = step == LOAD ? (is_whole ? chalco::STORE_LOAD : chalco::STORE_LOAD_LINE)
                                 : (is_whole ? chalco::STORE_SAVE : chalco::STORE_SAVE_LINE);
  assign store_offset = is_whole ? '0 : dram_offset;
  assign {store_region, store_cause, store_has_lane, store_lane} = {4'd0, chalco::CAUSE_LEVELING, !is_whole, 3'd7};
endmodule
