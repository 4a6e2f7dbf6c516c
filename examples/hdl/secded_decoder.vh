// Corrects one wrong bit of a word, and detects two.
module secded_decoder (
  input  wire [63:0] data,
  input  wire [7:0]  check,
  output wire [63:0] corrected_data,
  output wire        corrected,
  output wire        damaged
);
  `include "secded_column.vh"

  wire [7:0] computed;
  secded_encoder encoder (data, computed);
  wire [7:0] syndrome = computed ^ check;

  // A single error gives its own column as the syndrome.
  wire [63:0] wrong;
  genvar i;
  for (i = 0; i < 64; i = i + 1) begin : bits
    localparam [7:0] COLUMN = column(i);
    assign wrong[i] = syndrome == COLUMN;
  end
  wire check_bit_wrong = syndrome != 0 && (syndrome & (syndrome - 8'd1)) == 0;

  assign corrected_data = data ^ wrong;
  assign corrected = |wrong || check_bit_wrong;
  assign damaged = syndrome != 0 && !corrected;
endmodule
