// Each check bit is the parity of the data bits whose columns have a one in its row.
module secded_encoder (
  input  wire [63:0] data,
  output wire [7:0]  check
);
  `include "secded_column.vh"

  wire [63:0] covered [0:7];
  genvar i, row;
  for (i = 0; i < 64; i = i + 1) begin : bits
    localparam [7:0] COLUMN = column(i);
    for (row = 0; row < 8; row = row + 1) begin : rows
      assign covered[row][i] = COLUMN[row] & data[i];
    end
  end
  for (row = 0; row < 8; row = row + 1) begin : checks
    assign check[row] = ^covered[row];
  end
endmodule
