// The Hsiao (72,64) code of chalco's SECDED, for one word. A line takes eight of these side by side.

`include "secded_encoder.vh"
`include "secded_decoder.vh"
