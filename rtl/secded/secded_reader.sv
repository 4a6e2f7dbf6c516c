// Reads a line and decodes it. A damaged line is read again, since the flip may have happened on the way.
module secded_reader (
    input logic clk,
    input logic rst_n,
    input logic [4:0] retries,

    input  logic         start,
    output logic         is_decoded,
    output logic         is_uncorrectable,
    output logic         has_corrected,
    output logic [511:0] data,
    output logic         failed,

    output logic         pcm_valid,
    input  logic         pcm_ready,
    output logic [  5:0] pcm_cause,
    input  logic         pcm_rsp_valid,
    output logic         pcm_rsp_ready,
    // The last response, from the cycle after it.
    input  logic [575:0] cells
);
  coded_read_fsm::state_t state;
  coded_read_fsm::event_t event_code;
  logic is_damaged, is_corrected;
  logic [4:0] tries;

  secded_line_decoder decoder (.*);

  wire has_cells = state == coded_read_fsm::DECODING && !pcm_valid && !pcm_rsp_ready;
  wire reads_again = has_cells && is_damaged && tries != retries;
  assign is_decoded = has_cells && !is_damaged;
  assign is_uncorrectable = has_cells && is_damaged && tries == retries;
  assign has_corrected = has_cells && is_corrected;
  assign pcm_cause = tries == '0 ? chalco::CAUSE_PCM_READ : chalco::CAUSE_ECC;

  always_comb begin
    if (start) event_code = coded_read_fsm::ON_READ;
    else if (is_decoded) event_code = coded_read_fsm::ON_DECODED;
    else if (reads_again) event_code = coded_read_fsm::ON_DAMAGED;
    else event_code = coded_read_fsm::ON_UNCORRECTABLE;
  end

  chalco_coded_read machine (
      .fire(start || has_cells),
      .*
  );

  always_ff @(posedge clk) begin
    if (start) tries <= '0;
    else if (reads_again) tries <= tries + 5'd1;

    if (!rst_n) {pcm_valid, pcm_rsp_ready} <= 2'b00;
    else if (start || reads_again) pcm_valid <= 1'b1;
    else if (pcm_valid && pcm_ready) {pcm_valid, pcm_rsp_ready} <= 2'b01;
    else if (pcm_rsp_valid) pcm_rsp_ready <= 1'b0;
  end
endmodule
