// Programs a line and reads it back, until the code can carry what is wrong or the retries are used up.
module secded_verifier (
    input logic clk,
    input logic rst_n,
    input logic [4:0] retries,

    input  logic         start,
    input  logic [511:0] data,
    output logic         is_accepted,
    output logic         is_rejected,
    output logic         failed,

    output logic         pcm_valid,
    input  logic         pcm_ready,
    output logic [  2:0] pcm_op,
    output logic [575:0] pcm_cells,
    output logic [  5:0] pcm_cause,
    input  logic         pcm_rsp_valid,
    output logic         pcm_rsp_ready,
    // The last response, from the cycle after it.
    input  logic [575:0] cells
);
  verify_fsm::state_t state;
  verify_fsm::event_t event_code;
  logic [63:0] checks;
  logic [7:0] is_too_wrong;
  logic [4:0] tries;

  secded_line_encoder encoder (.*);
  assign pcm_cells = {checks, data};

  // Wrong cells are counted directly. Decoding would not do: it can mistake three errors for one.
  for (genvar word = 0; word < 8; word++) begin : words
    wire [63:0] wrong_data = data[64*word+:64] ^ cells[64*word+:64];
    wire [ 7:0] wrong_checks = checks[8*word+:8] ^ cells[512+8*word+:8];
    wire [71:0] wrong = {wrong_checks, wrong_data};
    assign is_too_wrong[word] = (wrong & (wrong - 72'd1)) != '0;
  end

  wire has_cells = state == verify_fsm::VERIFYING && !pcm_valid && !pcm_rsp_ready;
  wire writes_again = has_cells && !is_accepted && tries != retries;
  assign is_accepted = has_cells && is_too_wrong == '0;
  assign is_rejected = has_cells && !is_accepted && tries == retries;
  assign pcm_cause = tries == '0 ? chalco::CAUSE_PCM_WRITE : chalco::CAUSE_VERIFY;

  always_comb begin
    if (start) event_code = verify_fsm::ON_WRITE;
    else if (is_accepted) event_code = verify_fsm::ON_ACCEPTED;
    else if (writes_again) event_code = verify_fsm::ON_MISMATCH;
    else event_code = verify_fsm::ON_REJECTED;
  end

  chalco_verify machine (
      .fire(start || has_cells),
      .*
  );

  always_ff @(posedge clk) begin
    if (start) tries <= '0;
    else if (writes_again) tries <= tries + 5'd1;

    if (!rst_n) {pcm_valid, pcm_rsp_ready} <= 2'b00;
    else if (start || writes_again) {pcm_valid, pcm_op} <= {1'b1, chalco::PCM_PROGRAM};
    else if (pcm_valid && pcm_ready && pcm_op == chalco::PCM_PROGRAM) pcm_op <= chalco::PCM_READ_BACK;
    else if (pcm_valid && pcm_ready) {pcm_valid, pcm_rsp_ready} <= 2'b01;
    else if (pcm_rsp_valid) pcm_rsp_ready <= 1'b0;
  end
endmodule
