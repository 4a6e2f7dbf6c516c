// Corrects one error, and detects two, in each word of a line.
module secded_line_decoder (
    input  logic [575:0] cells,
    output logic [511:0] data,
    output logic         is_corrected,
    output logic         is_damaged
);
  logic [63:0] computed;
  logic [7:0] is_wrong, is_lost;

  secded_line_encoder encoder (
      .data  (cells[511:0]),
      .checks(computed)
  );

  // The data bit whose column is the syndrome, if there is one.
  function automatic logic [63:0] culprit_of(input logic [7:0] syndrome);
    culprit_of = '1;
    for (int row = 0; row < 8; row++) culprit_of &= syndrome[row] ? hsiao::ROWS[64*row+:64] : ~hsiao::ROWS[64*row+:64];
  endfunction

  for (genvar word = 0; word < 8; word++) begin : words
    localparam logic [7:0] EARLIER = (8'd1 << word) - 8'd1;
    wire [7:0] syndrome = computed[8*word+:8] ^ cells[512+8*word+:8];
    wire [63:0] culprit = culprit_of(syndrome);
    wire is_check_bit = (syndrome & (syndrome - 8'd1)) == '0;

    assign is_wrong[word] = syndrome != '0;
    assign is_lost[word] = !is_check_bit && culprit == '0;
    // As in the firmware, the words after a lost one stay as they were read.
    assign data[64*word+:64] = cells[64*word+:64] ^ ((is_lost & EARLIER) == '0 ? culprit : '0);
  end

  assign is_damaged   = is_lost != '0;
  assign is_corrected = is_wrong != '0 && !is_damaged;
endmodule
