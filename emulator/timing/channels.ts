import type { Cause } from "../../hal/causes.js";
import type { Cycle } from "../../hal/clock.js";
import type { PcmTimingSettings } from "../settings.js";
import type { Access, AccessKind, Forecaster } from "./access.js";
import { BankMap } from "./bank-map.js";
import type { BankWatcher, BreakListener, ChannelTiming, PcmTiming, RowCounts } from "./pcm-timing.js";
import type { RequestClock } from "./request-clock.js";

/**
 * Deals operations to several channels. A request's channels are known only once the firmware has mapped it, so it
 * is taken without asking for room. If it then finds a queue full it waits, and the requests behind it do too.
 */
export class Channels implements PcmTiming, Forecaster {
  private readonly map: BankMap;

  constructor(
    private readonly settings: PcmTimingSettings,
    private readonly channels: readonly ChannelTiming[],
    private readonly clock: RequestClock,
  ) {
    this.map = new BankMap(settings);
  }

  get rowCounts(): RowCounts | undefined {
    if (!this.settings.rowBuffer) return undefined;
    const total = (kind: keyof RowCounts): number =>
      this.channels.reduce((sum, { rowCounts }) => sum + (rowCounts as RowCounts)[kind], 0);
    return { hits: total("hits"), misses: total("misses") };
  }

  admit(_kind: AccessKind, ready: number): number {
    const arrival = Math.max(ready, this.roomForLine());
    for (const channel of this.channels) channel.advanceTo(arrival);
    return arrival;
  }

  roomForLine(): number {
    let roomAt = 0;
    for (const channel of this.channels) roomAt = Math.max(roomAt, channel.blockedUntil);
    return roomAt;
  }

  endLine(): void {
    for (const channel of this.channels) channel.leaveReadQueue();
  }

  read(page: number, line: number, cause: Cause, issue: Cycle): Cycle {
    const channel = this.channelOf(page, line);
    const done = channel.read(page, line, cause, channel.enterReadQueue(issue));
    this.clock.access.forecaster = this;
    return done;
  }

  readBack(page: number, line: number, issue: Cycle): Cycle {
    return this.channelOf(page, line).readBack(page, line, issue);
  }

  post(page: number, line: number, isWrite: boolean, cause: Cause, issue: Cycle, onBreak?: BreakListener): Cycle {
    return this.channelOf(page, line).post(page, line, isWrite, cause, issue, onBreak);
  }

  finish(): number {
    return Math.max(...this.channels.map((channel) => channel.finish()));
  }

  watchBanks(watcher: BankWatcher): void {
    for (const [number, channel] of this.channels.entries()) {
      const firstBank = number * this.settings.banks;
      channel.watchBanks((bank, isWrite, start, end) => watcher(firstBank + bank, isWrite, start, end));
    }
  }

  unsettledFrom(): number {
    return Math.min(...this.channels.map((channel) => channel.unsettledFrom()));
  }

  delayOf(access: Access): number {
    let delay = 0;
    for (const channel of this.channels) delay = Math.max(delay, channel.delayOf(access));
    return delay;
  }

  private channelOf(page: number, line: number): ChannelTiming {
    return this.channels[this.map.channelOf(page, line)];
  }
}
