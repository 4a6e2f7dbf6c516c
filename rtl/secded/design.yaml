version: 1
implements: { scheme: secded }
top: secded
sources: [../chalco.sv, packages, machines, .]
# What the default parameters of the top module have room for.
limits: { cfg_logic_journal_slots: 128, cfg_pages: 16777216, cfg_line_bits: 10 }
