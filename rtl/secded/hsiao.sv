// The Hsiao (72,64) code. Its parity-check matrix has a column for each data bit: the 56 bytes with three ones in
// rising order, and then five ones in a row, rotated left eight times. A check bit's column has a single one.
package hsiao;
  // Row `r`, in bits 64r+63 to 64r, has a one for each data bit that check bit `r` covers.
  localparam logic [511:0] ROWS = {
    64'hf8fffff800000000,
    64'h7cfc0007fff00000,
    64'h3e83e007c00ffc00,
    64'h1f421e043c0f03f0,
    64'h8f2111c22388e38e,
    64'hc710893112649a6d,
    64'he30844a88952555b,
    64'hf104225844b12cb7
  };
endpackage
