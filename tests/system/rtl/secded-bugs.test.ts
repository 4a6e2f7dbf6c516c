import { catchesBugs, workshop } from "./support.js";

const WORKLOAD = ["--capacity=64KiB", "--requests=2000"];
const STRESS = ["--stress", "--runs=200", "--workers=1", "--set=stress.accesses=2000"];

catchesBugs(workshop(), "secded", [
  [
    "one bit of the code's matrix is wrong",
    "hsiao.sv",
    "ROWS = {\n    64'hf",
    "ROWS = {\n    64'he",
    WORKLOAD,
    /^operation 3, pcm program, differs: pcm_cells\[5\d\d:5\d\d\]/,
  ],
  [
    "the ring of slots wraps one too late",
    "secded_journal.sv",
    "(ring_slots - 16'd1)",
    "(ring_slots)",
    WORKLOAD,
    /^operation 133, the answer, differs: the RTL has dram read there/,
  ],
  [
    "a write's lane leaves its line out",
    "secded_journal.sv",
    " | 32'(line);",
    ";",
    WORKLOAD,
    /^operation 2, dram write, differs: dram_lane/,
  ],
  [
    "a register has no reset",
    "secded_journal.sv",
    "      cut <= '0;\n",
    "",
    [...WORKLOAD, "--set=logic.journalSlots=8"],
    /^operation 13, the answer, differs: the RTL has board await there/,
  ],
  [
    "a flip is not corrected",
    "secded_line_decoder.sv",
    "== '0 ? culprit : '0",
    "!= '0 ? culprit : '0",
    STRESS,
    /^operation 2, the answer, differs: up_rsp_data/,
  ],
  [
    "a damaged line is not read again",
    "secded.sv",
    "reader (\n      .retries(cfg_verify_retries)",
    "reader (\n      .retries(5'd0)",
    STRESS,
    /^operation 2, pcm read, differs: the RTL has the answer there/,
  ],
  [
    "verify overlooks the check cells",
    "secded_verifier.sv",
    "{wrong_checks, wrong_data}",
    "{8'd0, wrong_data}",
    STRESS,
    /, (pcm program|dram write), differs/,
  ],
  [
    "boot does not redo a write that was cut",
    "secded_journal.sv",
    "cut[slot] <= phase == WRITING",
    "cut[slot] <= 1'b0",
    STRESS,
    /, board await, differs: the RTL has the answer there/,
  ],
  [
    "a held line stands in for its whole page",
    "secded_held_lines.sv",
    " && lines[each] == line",
    "",
    STRESS,
    /^operation 1, pcm read, differs: the RTL has the answer there/,
  ],
  [
    "a request is given up when the DRAM is not ready",
    "secded_journal.sv",
    "END: if (dram_ready) step",
    "END: step",
    STRESS,
    /, dram write, dram_valid fell while dram_ready was low/,
  ],
]);
