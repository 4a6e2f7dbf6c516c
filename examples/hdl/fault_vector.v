// RePRAM's fault byte vector, for one line. Byte i is bits 8i + 7 down to 8i, and has mark i.
module fault_vector (
  input  wire [511:0] written,
  input  wire [511:0] read_back,
  output reg  [63:0]  marks
);
  integer i;
  always @* for (i = 0; i < 64; i = i + 1) marks[i] = written[8 * i +: 8] != read_back[8 * i +: 8];
endmodule
