import { BANK_MAPPINGS } from "../../emulator/settings.js";
import { LINE_BYTES } from "../../hal/geometry.js";
import { KiB, MiB } from "../base/units.js";
import { flag, nanoseconds, oneOf, powerOfTwo, powerOfTwoSize, real, section, share, whole } from "./values.js";

const commandTime = () => nanoseconds(0, 1e4);
const picojoules = () => real(0, 1e6);

/** The settings of the PCM and of the controller's DRAM. */
export const deviceSettings = {
  pcm: section({
    pageSize: powerOfTwoSize(LINE_BYTES, 64 * KiB).default(4 * KiB),
    channels: powerOfTwo(1, 16).default(1),
    banks: powerOfTwo(1, 1024).default(16),
    mapping: oneOf(BANK_MAPPINGS).default("hashed"),
    rowSize: powerOfTwoSize(LINE_BYTES, 16 * MiB).default(64 * KiB),
    readNs: nanoseconds(0.1, 1e6).default(50),
    writeNs: nanoseconds(0.1, 1e6).default(1000),
    busBits: powerOfTwo(8, 512).default(64),
    busMegatransfers: real(1, 1e5).default(1600),
    readQueue: whole(1, 256).default(32),
    writeQueue: whole(1, 256).default(32),
    drainFrom: whole(1, 256).optional(),
    drainTo: whole(0, 255).optional(),
    writeHoldNs: nanoseconds(0, 1e6).default(0),
    forwarding: flag().default(false),
    endsUnchangedWrites: flag().default(true),
    writePausing: flag().default(false),
    writeCancellation: flag().default(false),
    interruptions: section({
      iterations: whole(1, 1024).default(8),
      cancelBelow: share(0, 1).default(0.75),
      cancelLimit: whole(1, 1024).default(4),
      readLimit: whole(1, 1024).default(32),
    }),
    rowBuffer: section({
      enabled: flag().default(false),
      size: powerOfTwoSize(LINE_BYTES, 16 * MiB).default(2 * KiB),
      prechargeNs: commandTime().default(2.5),
      columnNs: commandTime().default(2.5),
      writeDelayNs: commandTime().default(10),
      writeToReadNs: commandTime().default(7.5),
      interfaceNs: commandTime().default(0),
      hitLimit: whole(0, 1e6).default(4),
      holdWrites: flag().default(false),
    }),
  }),

  dram: section({
    banks: powerOfTwo(1, 256).default(8),
    rowSize: powerOfTwoSize(256, MiB).default(8 * KiB),
    activateNs: commandTime().default(13.75),
    columnNs: commandTime().default(13.75),
    prechargeNs: commandTime().default(13.75),
    burstNs: nanoseconds(0.1, 1e4).default(5),
    refreshIntervalNs: nanoseconds(100, 1e9).default(7800),
    refreshNs: commandTime().default(160),
  }),

  /** docs/timing.md gives the defaults' sources. */
  energy: section({
    pcmReadPjPerBit: picojoules().default(2.47),
    pcmWritePjPerBit: picojoules().default(16.82),
    dramReadPjPerBit: picojoules().default(2.11),
    dramWritePjPerBit: picojoules().default(2),
  }),
};
