version: 1
implements: { part: repram-read }
top: repram_read
sources: [../chalco.sv, packages, machines, .]
# What the default parameters of the top module have room for.
limits:
  cfg_pages: 16777216
  cfg_line_bits: 10
  cfg_repram_filter_bits: 16777216
  cfg_repram_mapping_cache_entries: 1024
# Boot clears the filter, 64 bits in a cycle.
mostQuietCycles: 300000
