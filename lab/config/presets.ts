/** Named starting points. Each lists only what differs from the settings' own defaults. */
export const PRESETS = {
  default: {},
  /** The RePRAM paper's assumptions. */
  repram: { leveler: "none", sparePages: 0, cells: { checkCellsWear: false } },
  /** PCM as storage, as in the DSA paper. */
  dsa: { leveler: "dsa" },
  /** The device of NVMain's PCM_ISSCC_2012_4GB.config. The clock is that of the CPU whose cycles its traces count. */
  "nvmain-pcm": {
    scheme: "none",
    leveler: "none",
    clockGHz: 2,
    pcm: {
      banks: 4,
      mapping: "row-bank-column",
      readNs: 120,
      writeNs: 150,
      busMegatransfers: 800,
      // NVMain lets a read pass a queued write of its line, which is right only if it gets that write's data.
      forwarding: true,
      endsUnchangedWrites: false,
      // One cycle of 2.5 ns to schedule a request, and ten off chip.
      rowBuffer: { enabled: true, interfaceNs: 27.5 },
    },
    // NVMain has no core, so the built-in workloads come back to back.
    workload: { instructionsBetween: 0 },
  },
} as const;
