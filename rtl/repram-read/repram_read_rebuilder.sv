// Gathers the lines of a group, and rebuilds the bytes that the page's own vector marks. The members' true bytes and
// the parity XOR to zero, so the XOR of what was read, the syndrome, is the error of the member that marks a position.
module repram_read_rebuilder (
    input logic clk,

    input  logic         forget_peers,
    input  logic         take_own,
    input  logic         take_peer,
    input  logic [575:0] cells,
    // Whether `cells` mark a position that the page marks too.
    output logic         shares_mark,

    // A mirrored pair is a group with zeros for parity.
    input logic         forget_parity,
    input logic         take_parity,
    input logic [511:0] new_parity,

    input logic rebuild,
    // After `rebuild`, makes the parity agree with the members.
    input logic mend_parity,

    output logic [511:0] data,
    output logic [511:0] parity,
    output logic [ 63:0] own_marks,
    output logic [ 63:0] peer_marks,
    // After `rebuild`: the syndrome is not zero at a position that no member marks.
    output logic         is_unexplained
);
  logic [511:0] peers;
  logic [ 63:0] wrong_bytes;

  function automatic logic [511:0] bits_of(input logic [63:0] bytes);
    for (int place = 0; place < 64; place++) bits_of[8*place+:8] = {8{bytes[place]}};
  endfunction

  function automatic logic [63:0] bytes_with_ones(input logic [511:0] bits);
    for (int place = 0; place < 64; place++) bytes_with_ones[place] = bits[8*place+:8] != '0;
  endfunction

  wire [511:0] syndrome = data ^ peers ^ parity;

  always_ff @(posedge clk) begin
    if (take_own) {own_marks, data} <= cells;
    else if (rebuild) data <= data ^ (syndrome & bits_of(own_marks));

    if (forget_peers) {peer_marks, peers} <= '0;
    else if (take_peer) {peer_marks, peers} <= {peer_marks | cells[575:512], peers ^ cells[511:0]};

    if (forget_parity) parity <= '0;
    else if (take_parity) parity <= new_parity;
    else if (mend_parity) parity <= parity ^ (syndrome & ~bits_of(peer_marks));

    if (rebuild) wrong_bytes <= bytes_with_ones(syndrome);
  end

  assign shares_mark = (own_marks & cells[575:512]) != '0;
  assign is_unexplained = (wrong_bytes & ~(own_marks | peer_marks)) != '0;
endmodule
