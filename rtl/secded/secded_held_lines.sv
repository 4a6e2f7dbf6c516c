// The journal's records that stand in for their lines, by slot. The addresses are searched all at once.
// Of a page's lines one is the first. The others count only while it is there, so one word of DRAM drops them all.
module secded_held_lines #(
    parameter int PAGE_BITS = 24,
    parameter int LINE_BITS = 10,
    parameter int SLOTS = 132,
    parameter int SLOT_BITS = 8
) (
    input logic clk,
    input logic rst_n,

    // What is sought, or remembered.
    input logic [PAGE_BITS-1:0] page,
    input logic [LINE_BITS-1:0] line,
    input logic [        511:0] data,

    input logic                 remember,
    input logic                 as_first,
    input logic [SLOT_BITS-1:0] slot,
    input logic [    SLOTS-1:0] forget,

    output logic [SLOTS-1:0] held,
    output logic [SLOTS-1:0] first,
    output logic [SLOTS-1:0] has_page,
    output logic [SLOTS-1:0] has_line,

    // The data comes a cycle after `fetch`, and the page at once.
    input  logic                 fetch,
    input  logic [SLOT_BITS-1:0] fetched_slot,
    output logic [        511:0] fetched_data,
    input  logic [SLOT_BITS-1:0] shown_slot,
    output logic [PAGE_BITS-1:0] shown_page
);
  logic [511:0] records[SLOTS];
  (* mem2reg *) logic [PAGE_BITS-1:0] pages[SLOTS];
  (* mem2reg *) logic [LINE_BITS-1:0] lines[SLOTS];

  always_ff @(posedge clk) begin
    if (remember) begin
      records[slot] <= data;
      pages[slot]   <= page;
      lines[slot]   <= line;
    end
    if (fetch) fetched_data <= records[fetched_slot];
  end

  always_ff @(posedge clk) begin
    if (!rst_n) begin
      held  <= '0;
      first <= '0;
    end else if (remember) begin
      held[slot]  <= 1'b1;
      first[slot] <= as_first;
    end else begin
      held  <= held & ~forget;
      first <= first & ~forget;
    end
  end

  // Nearly always nothing is held, and the comparators rest.
  always_comb begin
    {has_page, has_line} = '0;
    if (held != '0) begin
      for (int each = 0; each < SLOTS; each++) begin
        has_page[each] = held[each] && pages[each] == page;
        has_line[each] = has_page[each] && lines[each] == line;
      end
    end
  end

  assign shown_page = pages[shown_slot];
endmodule
