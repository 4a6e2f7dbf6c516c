// The slots of a cache in order of use, as a list that is linked both ways. A slot moves to either end in three cycles.
module repram_read_lru #(
    parameter int SLOT_BITS = 10
) (
    input logic                 clk,
    input logic                 rst_n,
    input logic [SLOT_BITS-1:0] last_slot,

    // Done for every slot, it puts them in the order of their numbers.
    input  logic                 line_up,
    input  logic                 make_newest,
    input  logic                 make_oldest,
    input  logic [SLOT_BITS-1:0] slot,
    output logic [SLOT_BITS-1:0] oldest,
    output logic                 is_idle
);
  logic [SLOT_BITS-1:0] newer[2**SLOT_BITS], older[2**SLOT_BITS];
  logic [SLOT_BITS-1:0] newest, moved, its_newer, its_older;
  logic is_unlinking, is_linking, becomes_newest;

  // The two slots that become neighbours in this cycle.
  logic [SLOT_BITS-1:0] left, right;

  always_comb begin
    if (is_unlinking) {left, right} = {its_older, its_newer};
    else if (is_linking) {left, right} = becomes_newest ? {newest, moved} : {moved, oldest};
    else {left, right} = {slot, slot + 1'b1};
  end

  always_ff @(posedge clk) begin
    if (line_up || is_linking || (is_unlinking && moved != oldest)) newer[left] <= right;
    if (line_up || is_linking || (is_unlinking && moved != newest)) older[right] <= left;
    its_newer <= newer[slot];
    its_older <= older[slot];
  end

  always_ff @(posedge clk) begin
    if (is_idle) {moved, becomes_newest} <= {slot, make_newest};
    if (line_up) {oldest, newest} <= {SLOT_BITS'(0), last_slot};
    if (is_unlinking && moved == oldest) oldest <= its_newer;
    if (is_unlinking && moved == newest) newest <= its_older;
    if (is_linking && becomes_newest) newest <= moved;
    if (is_linking && !becomes_newest) oldest <= moved;

    is_unlinking <= rst_n && ((make_newest && slot != newest) || (make_oldest && slot != oldest));
    is_linking <= rst_n && is_unlinking;
  end

  assign is_idle = !is_unlinking && !is_linking;
endmodule
