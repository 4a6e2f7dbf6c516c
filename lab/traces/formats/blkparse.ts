import { BadRecord, Keywords, quoteExcerpt, type RecordCursor } from "../record-cursor.js";
import { checkedOffset, checkedSize, type Parse, SECTOR_BYTES, type TraceFormat } from "./format.js";

/** Each request passes these, so one of them is counted: at best `D`, which is what the driver was given. */
const COUNTABLE = ["D", "Q", "C", "I", "G"];
const REQUEUE = "R";
// `M` also stands for `m`, a message of the scheduler's.
const OTHER_ACTIONS = ["A", "B", "F", "M", "P", "S", "T", "U", "UT", "X", "Z"];
const ACTIONS = new Keywords(
  Object.fromEntries([...COUNTABLE, REQUEUE, ...OTHER_ACTIONS].map((action) => [action, action])),
);

/** An optional flush; a read, a write, a discard or nothing; then flags. */
const RWBS = /^F?([RWDNF])[FABSMEU]*$/i;
const EVENT_WITH_SECTORS = /^[ \t]*(\d+),(\d+)(?:[ \t]+[\d.]+){4}[ \t]+([A-Z])[ \t]+F?[RW]\w*[ \t]+\d+[ \t]*\+/gim;

const SUMMARY =
  /^(CPU\d+ \(|Total \(|(PC )?(Read|Write)s? [a-z.]+:|IO unplugs:|Throughput \(|Events \(|Skips:|Input file |Trace started |(Allocation|Dispatch|Completion) wait:|\D.* \(\d+(, \.\.\.)?\)$)/i;

/** `major,minor cpu sequence seconds pid action RWBS sector + sectors`, the default output of blkparse. */
export const BLKPARSE: TraceFormat = {
  addressing: "block",
  pacing: "timestamps",
  timeUnit: "s",
  punctuation: ",+",
  columns: ["device", "other", "other", "time", "other", "operation", "operation", "sector", "size"],
  otherLines: SUMMARY,
  parser: blkparseParser,
};

/** A trace that was filtered of its completions would otherwise be remembered whole. */
const MOST_IN_FLIGHT = 2 ** 16;

/** What is known of one device. Requests go by their offsets. */
interface Queue {
  readonly counted: string;
  readonly index: number;
  readonly issued: Set<number>;
  /** Handed back after they were issued, so that their next issue is a repeat. */
  readonly requeued: Set<number>;
}

function blkparseParser(sample: Buffer): Parse {
  let counted: Map<string, string> | undefined;
  const queues = new Map<string, Queue>();
  return (record, batch) => {
    const device = readDevice(record);
    record.decimal("cpu");
    record.decimal("sequence");
    const time = record.timeSinceFirst("time");
    record.decimal("pid");
    const action = record.keyword("action", ACTIONS);
    const extent = OTHER_ACTIONS.includes(action) ? undefined : readExtent(record);
    record.skipRest();
    if (!extent) return;
    const { isWrite, offset, size } = extent;
    let queue = queues.get(device);
    if (!queue) {
      if (action === REQUEUE) return;
      counted ??= actionsToCount(sample);
      const index = batch.devices.indexOf(device);
      queue = { counted: counted.get(device) ?? action, index, issued: new Set(), requeued: new Set() };
      queues.set(device, queue);
    }
    const isRepeat = queue.counted === "D" && followRequeues(queue, action, offset);
    if (action === queue.counted && !isRepeat) batch.addBlock(isWrite, queue.index, offset, size, time);
  };
}

/** Returns whether the event issues a request for a second time. One can also be requeued before it was ever issued. */
function followRequeues({ issued, requeued }: Queue, action: string, offset: number): boolean {
  if (action !== "D") {
    if (issued.size > 0 && issued.delete(offset) && action === REQUEUE) requeued.add(offset);
    return false;
  }
  if (issued.size === MOST_IN_FLIGHT) issued.clear();
  issued.add(offset);
  return requeued.size > 0 && requeued.delete(offset);
}

/** By device, since stacked devices have no `D`, and a filter may have left only one action. */
function actionsToCount(sample: Buffer): Map<string, string> {
  const counted = new Map<string, string>();
  const events = [...sample.toString("latin1").matchAll(EVENT_WITH_SECTORS)];
  for (const countable of COUNTABLE.toReversed()) {
    for (const [, major, minor, action] of events) {
      if (action.toUpperCase() === countable) counted.set(`${major},${minor}`, countable);
    }
  }
  return counted;
}

function readDevice(record: RecordCursor): string {
  const major = record.decimal("major number");
  if (!record.hasPassedPunctuation) throw new BadRecord("expected a comma after the major number");
  return `${major},${record.decimal("minor number")}`;
}

/** Undefined for what moves no data: a flush, a discard or a command to the drive. */
function readExtent(record: RecordCursor): { isWrite: boolean; offset: number; size: number } | undefined {
  const rwbs = record.word("RWBS");
  const direction = RWBS.exec(rwbs)?.[1].toUpperCase();
  if (!direction) throw new BadRecord(`RWBS: expected R, W, D or N with its flags, found ${quoteExcerpt(rwbs)}`);
  const endsHere = (): boolean => record.accept("[") || record.accept("(");
  if ((direction !== "R" && direction !== "W") || endsHere()) return undefined;
  const offset = checkedOffset(record.decimal("sector") * SECTOR_BYTES);
  if (!record.hasPassedPunctuation) return endsHere() ? undefined : record.refuse("sectors", "+ and their count");
  const size = checkedSize(record.decimal("sectors") * SECTOR_BYTES);
  return size === 0 ? undefined : { isWrite: direction === "W", offset, size };
}
