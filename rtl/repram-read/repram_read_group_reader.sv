// Reads a line of a parity group or a mirrored pair. Each fetch is one round: locate the parity, go through the
// members, and read the parity. A loss is contained in a round of the same kind, which poisons and writes the parity.
module repram_read_group_reader #(
    parameter int PAGE_BITS = 24
) (
    input logic       clk,
    input logic       rst_n,
    input logic       reads_whole_groups,
    input logic [4:0] retries,

    input  logic                 read,
    input  logic                 read_for_update,
    input  logic [PAGE_BITS-1:0] up_page,
    input  logic [        127:0] up_record,
    // From the cycle after the call.
    input  logic [PAGE_BITS-1:0] page,
    output logic                 is_done,
    output logic                 is_lost,
    output logic [        511:0] data,
    output logic [        511:0] parity,
    output logic                 awaits_cells,
    output logic                 failed,

    output logic                 pcm_valid,
    input  logic                 pcm_ready,
    output logic [PAGE_BITS-1:0] pcm_page,
    output logic [          5:0] pcm_cause,
    input  logic                 pcm_rsp_valid,
    output logic                 pcm_rsp_ready,
    input  logic [        575:0] pcm_rsp_cells,

    // A service of the firmware's is wanted until its response has come.
    output logic                 wants_service,
    output logic [          2:0] service,
    output logic [PAGE_BITS-1:0] service_page,
    output logic [         31:0] below_block,
    input  logic                 has_response,
    input  logic                 below_rsp_held,
    input  logic [         31:0] below_rsp_block,
    input  logic [        511:0] below_rsp_data,
    input  logic                 below_any_held,

    output logic [6:0] count_reads_unchecked_bytes
);
  group_read_fsm::state_t state;
  group_read_fsm::event_t event_code;

  // The call. In a set of lines, bit 0 is the page's own, and the others are the members' in the record's order.

  logic [3*PAGE_BITS-1:0] members;
  logic [3:1] in_group, peers, up_in_group, up_peers;
  logic has_parity, is_update;
  wire starts = read || read_for_update;
  wire up_has_parity = up_record[2:0] == repram_read_contract::PAGE_PARITY;
  wire unused_fields = ^up_record;

  for (genvar member = 1; member <= 3; member++) begin : each_member
    assign up_in_group[member] = up_record[6:5] >= 2'(member);
    assign up_peers[member] = up_in_group[member] && up_record[32*member+:PAGE_BITS] != up_page;
  end

  always_ff @(posedge clk) begin
    if (starts) begin
      members <= {up_record[96+:PAGE_BITS], up_record[64+:PAGE_BITS], up_record[32+:PAGE_BITS]};
      {in_group, peers, has_parity, is_update} <= {up_in_group, up_peers, up_has_parity, read_for_update};
    end
  end

  // The round. A line that is held in the journal is whole there, and no flip reaches it.

  logic [3:0] lines_left, in_flight;
  logic must_locate, must_move_parity, is_containing, minds_held, is_in_cells;
  wire [3:0] current = lines_left & -lines_left;
  wire [3:0] next_to_arrive = in_flight & -in_flight;
  wire has_line = !must_locate && lines_left != '0;
  wire asks_held = has_line && minds_held && below_any_held && !is_in_cells;
  wire poisons = has_line && !asks_held && is_containing;
  wire moves_parity = !must_locate && lines_left == '0 && must_move_parity;
  wire is_held = asks_held && has_response && below_rsp_held;
  wire is_issued = pcm_valid && pcm_ready;
  wire has_arrived = pcm_rsp_valid && pcm_rsp_ready;
  wire round_is_over = !must_locate && lines_left == '0 && !must_move_parity && in_flight == '0;

  always_comb begin
    if (current[0]) pcm_page = page;
    else if (current[1]) pcm_page = members[0+:PAGE_BITS];
    else if (current[2]) pcm_page = members[PAGE_BITS+:PAGE_BITS];
    else pcm_page = members[2*PAGE_BITS+:PAGE_BITS];

    if (must_locate) service = repram_read_contract::BELOW_LOCATE_PARITY;
    else if (asks_held) service = repram_read_contract::BELOW_READ_HELD;
    else if (poisons) service = repram_read_contract::BELOW_POISON;
    else if (is_containing) service = repram_read_contract::BELOW_WRITE_PARITY;
    else service = repram_read_contract::BELOW_READ_PARITY;
  end

  assign wants_service = must_locate || asks_held || poisons || moves_parity;
  // A group goes by the number of its first member.
  assign service_page = must_locate ? members[0+:PAGE_BITS] : pcm_page;
  assign pcm_valid = has_line && !asks_held && !is_containing;
  // A held line and a response could otherwise come in one cycle.
  assign pcm_rsp_ready = in_flight != '0 && !asks_held;
  assign awaits_cells = in_flight != '0 && lines_left == '0 && !must_move_parity;

  // What is made of a round that is over.

  logic [63:0] own_marks, peer_marks;
  logic [4:0] tries;
  // The peers that mark a position which the page marks too. Only a flip can cause that.
  logic [3:1] clashing;
  logic shares_mark, is_unexplained;
  wire has_own = state == group_read_fsm::FETCHING_OWN && round_is_over;
  wire is_unmarked = has_own && own_marks == '0;
  wire is_marked = has_own && own_marks != '0;
  wire is_fetched = state == group_read_fsm::FETCHING_GROUP && round_is_over;
  wire is_rebuilt = state == group_read_fsm::REBUILDING;
  wire is_consistent = is_rebuilt && !is_unexplained && clashing == '0;
  wire reads_again = is_rebuilt && !is_consistent && tries != retries;
  wire gives_up = is_rebuilt && !is_consistent && tries == retries;
  wire is_damaged = gives_up && is_unexplained;
  wire [3:0] taken = has_arrived ? next_to_arrive : is_held && !is_containing ? current : '0;

  assign pcm_cause = !current[0] || tries != '0 ? chalco::CAUSE_GROUP_READ
      : is_update ? chalco::CAUSE_OLD_DATA : chalco::CAUSE_PCM_READ;
  assign is_done = is_unmarked || is_consistent || (is_containing && round_is_over);

  repram_read_rebuilder rebuilder (
      .forget_peers(starts || reads_again),
      .take_own(taken[0]),
      .take_peer(taken[3:1] != '0),
      .cells(asks_held ? {64'd0, below_rsp_data} : pcm_rsp_cells),
      .forget_parity(starts),
      .take_parity(moves_parity && has_response && !is_containing),
      .new_parity(below_rsp_data),
      .rebuild(is_fetched),
      .mend_parity(is_damaged),
      .*
  );

  always_comb begin
    if (starts && reads_whole_groups) event_code = group_read_fsm::ON_READ_GROUP;
    else if (read) event_code = group_read_fsm::ON_READ_OWN;
    else if (read_for_update) event_code = group_read_fsm::ON_READ_OWN_AND_PARITY;
    else if (is_unmarked) event_code = group_read_fsm::ON_UNMARKED;
    else if (is_marked) event_code = group_read_fsm::ON_MARKED;
    else if (is_fetched) event_code = group_read_fsm::ON_FETCHED;
    else if (is_consistent) event_code = group_read_fsm::ON_CONSISTENT;
    else if (reads_again) event_code = group_read_fsm::ON_INCONSISTENT;
    else event_code = is_damaged ? group_read_fsm::ON_DAMAGED : group_read_fsm::ON_AMBIGUOUS;
  end

  chalco_group_read machine (
      .fire(starts || has_own || is_fetched || is_rebuilt),
      .*
  );

  always_ff @(posedge clk) begin
    if (must_locate && has_response) {must_locate, below_block} <= {1'b0, below_rsp_block};
    if (asks_held && has_response) is_in_cells <= 1'b1;
    if (is_held || is_issued || (poisons && has_response)) {lines_left, is_in_cells} <= {lines_left & ~current, 1'b0};
    if (moves_parity && has_response) must_move_parity <= 1'b0;
    in_flight <= (in_flight | (is_issued ? current : '0)) & ~taken;
    if (shares_mark) clashing <= clashing | taken[3:1];

    if (starts) begin
      lines_left <= {reads_whole_groups ? up_peers : 3'b000, 1'b1};
      {must_locate, must_move_parity} <= {2{up_has_parity && (reads_whole_groups || read_for_update)}};
      {tries, clashing, is_lost, minds_held} <= {5'd0, 3'b000, 1'b0, 1'b1};
    end else if (is_marked) begin
      lines_left <= {peers, 1'b0};
      {must_locate, must_move_parity} <= {2{has_parity && !is_update}};
    end else if (reads_again) begin
      // The flip may have happened on the way, with the cells intact.
      lines_left <= {peers, 1'b1};
      {must_locate, must_move_parity} <= {2{has_parity}};
      {tries, clashing} <= {tries + 5'd1, 3'b000};
    end else if (gives_up) begin
      // Parity cannot tell which member is damaged. A write mends a pair by itself.
      if (has_parity) lines_left <= {is_damaged ? in_group : clashing, 1'b0};
      {must_move_parity, minds_held} <= {has_parity && is_damaged, is_damaged};
      {is_containing, is_lost} <= 2'b11;
    end else if (is_done) is_containing <= 1'b0;

    // A flip at a marked position passes for the stuck cell's error, and nothing at all checks a line read alone.
    if (is_unmarked && !is_update) count_reads_unchecked_bytes <= 7'd64;
    else if (is_consistent && !is_update) count_reads_unchecked_bytes <= 7'($countones(own_marks | peer_marks));
    else count_reads_unchecked_bytes <= '0;

    if (!rst_n) begin
      {lines_left, in_flight, must_locate, must_move_parity, is_containing, is_in_cells} <= '0;
      count_reads_unchecked_bytes <= '0;
    end
  end
endmodule
