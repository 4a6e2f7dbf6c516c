import type { TimingSettings } from "../../emulator/settings.js";
import { LINE_BYTES } from "../../hal/geometry.js";
import { need } from "../base/input-error.js";
import { formatSize } from "../base/units.js";
import type { Config } from "./schema.js";

export function timingOf(config: Config): TimingSettings {
  const { pcm, dram } = config;
  // A device time takes whole cycles. The margin keeps a product such as 50 × 2.2 from rounding up on noise.
  const cycles = (nanoseconds: number): number => Math.max(Math.ceil(nanoseconds * config.clockGHz - 1e-9), 0);
  const buffer = pcm.rowBuffer;
  const rowBuffer = {
    lines: buffer.size / LINE_BYTES,
    prechargeCycles: cycles(buffer.prechargeNs),
    columnCycles: cycles(buffer.columnNs),
    writeDelayCycles: cycles(buffer.writeDelayNs),
    writeToReadCycles: cycles(buffer.writeToReadNs),
    interfaceCycles: cycles(buffer.interfaceNs),
    hitLimit: buffer.hitLimit,
    holdWrites: buffer.holdWrites,
  };
  const interruptions = {
    ...pcm.interruptions,
    pauses: pcm.writePausing,
    cancelLimit: pcm.writeCancellation ? pcm.interruptions.cancelLimit : 0,
  };
  return {
    logic: config.logic,
    pcm: {
      channels: pcm.channels,
      banks: pcm.banks,
      mapping: pcm.mapping,
      linesPerPage: pcm.pageSize / LINE_BYTES,
      rowLines: pcm.rowSize / LINE_BYTES,
      rowBuffer: buffer.enabled ? rowBuffer : undefined,
      interruptions: pcm.writePausing || pcm.writeCancellation ? interruptions : undefined,
      forwards: pcm.forwarding,
      readCycles: cycles(pcm.readNs),
      writeCycles: cycles(pcm.writeNs),
      unchangedWriteCycles: cycles(pcm.endsUnchangedWrites ? Math.min(pcm.readNs, pcm.writeNs) : pcm.writeNs),
      burstCycles: cycles((((8 * LINE_BYTES) / pcm.busBits) * 1000) / pcm.busMegatransfers),
      writeHoldCycles: cycles(pcm.writeHoldNs),
      readQueue: pcm.readQueue,
      writeQueue: pcm.writeQueue,
      drainFrom: pcm.drainFrom,
      drainTo: pcm.drainTo,
    },
    dram: {
      banks: dram.banks,
      rowBytes: dram.rowSize,
      activateCycles: cycles(dram.activateNs),
      columnCycles: cycles(dram.columnNs),
      prechargeCycles: cycles(dram.prechargeNs),
      burstCycles: cycles(dram.burstNs),
      refreshIntervalCycles: cycles(dram.refreshIntervalNs),
      refreshCycles: cycles(dram.refreshNs),
    },
    storeCycles: config.repram.spillCycles,
    storeLineCycles: config.repram.parityByLine.spillCycles,
  };
}

export function checkTiming({ pcm, dram }: Config): void {
  need(pcm.drainFrom <= pcm.writeQueue, `pcm.drainFrom (${pcm.drainFrom}) exceeds pcm.writeQueue (${pcm.writeQueue})`);
  need(pcm.drainTo < pcm.drainFrom, `pcm.drainTo (${pcm.drainTo}) must be below pcm.drainFrom (${pcm.drainFrom})`);
  need(
    !pcm.rowBuffer.enabled || pcm.rowBuffer.size <= pcm.rowSize,
    `pcm.rowBuffer.size (${formatSize(pcm.rowBuffer.size)}) exceeds pcm.rowSize (${formatSize(pcm.rowSize)}); the buffer holds a row or a part of one`,
  );
  need(
    dram.refreshNs < dram.refreshIntervalNs,
    `dram.refreshNs (${dram.refreshNs}) must be below dram.refreshIntervalNs (${dram.refreshIntervalNs})`,
  );
}
