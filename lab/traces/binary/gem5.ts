import { TIME_UNITS } from "../../config/trace-settings.js";
import { checkedOffset, checkedSize } from "../formats/format.js";
import { BadRecord } from "../record-cursor.js";
import { secondsPerTick } from "../time-units.js";
import type { BinaryFormat, BinaryParser } from "./format.js";
import { endOfMessage, MessageReader } from "./protobuf.js";

// gem5's packet traces: a mark, then a PacketHeader and Packets as its packet.proto has them.

const MARK = "gem5";
const Header = { ticksPerSecond: 3, onlyInOtherTraces: 4 } as const;
const Packet = { tick: 1, command: 2, address: 3, size: 4 } as const;

/**
 * What each of gem5's commands does, in the order of MemCmd: `r` reads, `w` writes, `m` does both, and `-` moves no
 * data. A trace holds only requests, so a response, `!`, shows that the numbers are those of an older gem5.
 */
const COMMANDS = "!r!!w!!www-rrr!!w--!-!r!rrrw-!r!w!m!----!!-!-!!!!!!!---!-!--";

export const GEM5: BinaryFormat = {
  traits: { addressing: "physical", pacing: "timestamps" },
  hasHeader: true,
  // The header starts with its length and a name. Text may start so too, but never has the key of the tick's length.
  recognises: (head) =>
    /^gem5[\x80-\xff]{0,2}[^\x80-\xff]\n/.test(head.toString("latin1", 0, 8)) && head.includes(0x18),
  endOfRecord(bytes, start, isFirst) {
    if (isFirst && !MARK.startsWith(bytes.toString("latin1", 0, MARK.length)))
      throw new BadRecord(`expected the mark "${MARK}"`);
    return endOfMessage(bytes, start + (isFirst ? MARK.length : 0));
  },
  parser: parserOf,
};

function parserOf(header: Buffer): BinaryParser {
  const reader = new MessageReader();
  const { fields } = reader;
  reader.read(new DataView(header.buffer, header.byteOffset), MARK.length, header.length);
  if (!Number.isNaN(fields[Header.onlyInOtherTraces]))
    throw new BadRecord("this is a trace of instructions or their dependencies; record packets with a MemTraceProbe");
  const tickSeconds = 1 / fields[Header.ticksPerSecond];
  if (!Number.isFinite(tickSeconds)) throw new BadRecord("the header is damaged: it has no tick frequency");
  const timeUnit = TIME_UNITS.find((unit) => unit !== "cycles" && secondsPerTick(unit) === tickSeconds);
  const scale = timeUnit ? 1 : tickSeconds / secondsPerTick("ns");
  let firstTick: number | undefined;
  return {
    timeUnit: timeUnit ?? "ns",
    parse(bytes, start, end, batch) {
      reader.read(bytes, start, end);
      const tick = fields[Packet.tick];
      const number = fields[Packet.command];
      if (Number.isNaN(tick + number + fields[Packet.address] + fields[Packet.size]))
        throw new BadRecord("the record is damaged: it lacks a tick, a command, an address or a size");
      const command = COMMANDS[number] ?? "!";
      if (command === "!") {
        const cause = "the record is damaged, or from a gem5 before 20.1, which numbers them otherwise";
        throw new BadRecord(`command ${number} is no request; ${cause}`);
      }
      if (command === "-") return;
      const address = checkedOffset(fields[Packet.address]);
      const size = checkedSize(fields[Packet.size]);
      firstTick ??= tick;
      const time = (tick - firstTick) * scale;
      if (command !== "w") batch.addBlock(false, 0, address, size, time);
      if (command !== "r") batch.addBlock(true, 0, address, size, time);
    },
  };
}
