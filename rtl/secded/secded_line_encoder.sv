// The check cells of a line: a byte for each of its eight words of 64 bits.
module secded_line_encoder (
    input  logic [511:0] data,
    output logic [ 63:0] checks
);
  for (genvar word = 0; word < 8; word++) begin : words
    for (genvar row = 0; row < 8; row++) begin : rows
      assign checks[8*word+row] = ^(data[64*word+:64] & hsiao::ROWS[64*row+:64]);
    end
  end
endmodule
