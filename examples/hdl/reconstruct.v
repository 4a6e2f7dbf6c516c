// RePRAM's byte reconstruction, for one line. Byte i is bits 8i + 7 down to 8i, and has mark i.
// A group of two has zeros for its second peer, and a mirrored pair has zeros for its parity too.
module reconstruct (
  input  wire [511:0] own,
  input  wire [63:0]  own_marks,
  input  wire [511:0] peer0,
  input  wire [63:0]  peer0_marks,
  input  wire [511:0] peer1,
  input  wire [63:0]  peer1_marks,
  input  wire [511:0] parity,
  output reg  [511:0] rebuilt,
  output reg          inconsistent
);
  wire [511:0] from_others = peer0 ^ peer1 ^ parity;
  wire [63:0] any_marks = own_marks | peer0_marks | peer1_marks;

  integer i;
  always @* begin
    inconsistent = 1'b0;
    for (i = 0; i < 64; i = i + 1) begin
      rebuilt[8 * i +: 8] = own_marks[i] ? from_others[8 * i +: 8] : own[8 * i +: 8];
      // Where no member has a faulty byte, the two ways to the data must agree.
      if (!any_marks[i] && own[8 * i +: 8] != from_others[8 * i +: 8]) inconsistent = 1'b1;
    end
  end
endmodule
