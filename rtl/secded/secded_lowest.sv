// The number of the lowest bit that is set, or 0 if none is.
module secded_lowest #(
    parameter int WIDTH = 132,
    parameter int BITS  = 8
) (
    input  logic [WIDTH-1:0] bits,
    output logic [ BITS-1:0] lowest
);
  // The bits whose numbers have a one at this place.
  function automatic logic [WIDTH-1:0] with_one_at(input int place);
    for (int number = 0; number < WIDTH; number++) with_one_at[number] = 1'(number >> place);
  endfunction

  wire [WIDTH-1:0] alone = bits & -bits;

  for (genvar place = 0; place < BITS; place++) begin : places
    localparam logic [WIDTH-1:0] MASK = with_one_at(place);
    assign lowest[place] = (alone & MASK) != '0;
  end
endmodule
