import { Status } from "../../../hal/status.js";
import { HostRequests } from "../../engine/host-requests.js";
import type { Served } from "../../engine/served.js";
import type { Rig } from "../../rig/rig.js";
import { createAddressMaps } from "../../traces/address-map.js";
import { LineWalk } from "../../traces/line-walk.js";
import type { RequestBatch, RequestStream } from "../../traces/source.js";
import { LookAhead } from "./look-ahead.js";
import { paceOf } from "./pacer.js";
import type { PlayOptions } from "./play-options.js";
import { TapeDeck } from "./tape-deck.js";

/** Plays one stream through the firmware, which leaves its calls on a tape, while another thread times that. */
export class TapedSimulation {
  private readonly requests: HostRequests;
  private readonly walk: LineWalk;
  private readonly lookAhead: LookAhead;
  private readonly deck: TapeDeck;

  constructor(
    private readonly rig: Rig,
    private readonly stream: RequestStream,
    private readonly options: PlayOptions,
  ) {
    const { config } = rig;
    const { clock, settings } = rig.emulator;
    const job = { settings, boards: clock.boards, pace: paceOf(stream, config) };
    this.requests = new HostRequests(rig, options.checker);
    this.walk = new LineWalk(createAddressMaps([stream], config)[0], config.pcm.pageSize);
    this.lookAhead = new LookAhead(rig, [stream], options);
    this.deck = new TapeDeck(clock, job, options.mayUseThreads ?? false);
    clock.timing = undefined;
    clock.calls = this.deck.recorder;
  }

  async play(): Promise<Served> {
    const { rig, requests } = this;
    const times = await this.deck.time(() => this.record()).finally(() => this.lookAhead.stop());
    rig.emulator.clock.timeBy(undefined);
    return { rig, requests, times };
  }

  private async record(): Promise<number> {
    const { stream, requests } = this;
    while (!this.deck.hasStopped) {
      const { done, value } = await stream.batches.next();
      if (done) break;
      this.serve(value);
      this.lookAhead.touchMemory();
      await this.options.onProgress(stream.progress(), requests.reads + requests.writes);
    }
    return stream.trailingInstructions?.() ?? 0;
  }

  private serve(batch: RequestBatch): void {
    const { requests, walk, lookAhead } = this;
    const { recorder } = this.deck;
    const { clock } = this.rig.emulator;
    for (let position = 0; position < batch.count; position++) {
      const isWrite = batch.isWrite[position] === 1;
      lookAhead.reach(batch, position);
      clock.restart();
      recorder.request(isWrite, batch.time[position], batch.fileLine[position]);
      walk.startAt(batch, position);
      if (!isWrite) requests.read(walk);
      else if (requests.write(walk) === Status.readOnly) recorder.refusal();
      clock.checkOverlapsEnded();
    }
  }
}
