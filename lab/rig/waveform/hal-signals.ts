import { DRAM_TRANSFER_WORDS } from "../../../hal/dram.js";
import { CELL_WORDS } from "../../../hal/geometry.js";
import { Part } from "../../../hal/pcm.js";
import { bitsFor } from "../../../hal/shape.js";
import { HAL_COMMANDS, type HalCall } from "./hal-tap.js";
import type { Recorder } from "./recorder.js";
import { type Change, plus } from "./timeline.js";
import { COUNT_BITS, textBits, vectorOf, type Widths, WORD_BITS } from "./widths.js";

const PART_BITS = bitsFor(Math.max(...Object.values(Part)) + 1);
const COMMAND_NAME_BITS = textBits(HAL_COMMANDS);

/** Shows each device call as it is made, and each read again when its data arrives. */
export class HalSignals {
  constructor(
    private readonly recorder: Recorder,
    private readonly widths: Widths,
  ) {}

  issued(call: HalCall): void {
    const { clock, monitor } = this.recorder.emulator;
    const signal = this.signalsIn("hal");
    const changes: Change[] = [
      [signal("commands", COUNT_BITS), plus(1)],
      [signal("cause_name", textBits(monitor.causeNames)), monitor.causeNames[clock.payer(call.cause)]],
      ...this.identity("hal", call),
    ];
    if (call.sent) changes.push(this.data("hal", call, call.sent));
    if (call.part !== undefined) changes.push([signal("pcm_part", PART_BITS), call.part]);
    this.recorder.addAt(call.issue, ...changes);
  }

  returned(call: HalCall, received: Int32Array): void {
    const scope = "hal.arrived";
    this.recorder.addOnArrival(
      [this.signalsIn(scope)("reads", COUNT_BITS), plus(1)],
      ...this.identity(scope, call),
      this.data(scope, call, received),
    );
  }

  private identity(scope: string, { name, address: [first, second], words }: HalCall): Change[] {
    const { page, line, region, offset, blockOrLine } = this.widths;
    const signal = this.signalsIn(scope);
    const changes: Change[] = [
      [signal("command_name", COMMAND_NAME_BITS), name],
      [signal("request", COUNT_BITS), this.recorder.emulator.clock.access.tag],
    ];
    if (name.startsWith("pcm")) {
      changes.push([signal("pcm_page", page), first], [signal("pcm_line", line), second]);
    } else if (words === undefined) {
      changes.push([signal("store_slot", page), first], [signal("store_block", blockOrLine), second]);
    } else {
      changes.push([signal("dram_region", region), first], [signal("dram_offset", offset), second]);
      changes.push([signal("dram_words", bitsFor(DRAM_TRANSFER_WORDS + 1)), words]);
    }
    return changes;
  }

  private data(scope: string, { words }: HalCall, buffer: Int32Array): Change {
    const signal = this.signalsIn(scope);
    return words === undefined
      ? [signal("pcm_data", CELL_WORDS * WORD_BITS), vectorOf(buffer, CELL_WORDS)]
      : [signal("dram_data", DRAM_TRANSFER_WORDS * WORD_BITS), vectorOf(buffer, words)];
  }

  private signalsIn(scope: string) {
    return (name: string, bits: number) => this.recorder.timeline.signal(`${scope}.${name}`, bits);
  }
}
