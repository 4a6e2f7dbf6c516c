import { timingOf } from "../../lab/config/timing.js";

interface Booking {
  isWrite: boolean;
  start: number;
  end: number;
  /** Known for a read that is not posted, and for a stretch of a write that ends in a break. */
  line?: string;
  endsIn?: "pause" | "cancellation";
}

/** Calls `after` with the result and the arguments of each call of a method. */
function follow(object, method, after) {
  const real = object[method].bind(object);
  object[method] = (...values) => {
    const result = real(...values);
    after(result, ...values);
    return result;
  };
}

/** Records what a rig's banks and buses are booked for. A write's stretch covers only its programming. */
export function recordBookings({ config, emulator }) {
  const { scheduler } = emulator.pcm;
  const { burstCycles, writeCycles, banks: banksInChannel, rowBuffer } = timingOf(config).pcm;
  const channels = scheduler.channels ?? [scheduler];
  const banks = Array.from({ length: channels.length * banksInChannel }, () => []);
  const buses = channels.map(() => []);
  const programsFrom = banks.map(() => 0);
  let last: Booking;
  let commanded: string | undefined;

  scheduler.watchBanks((bank, isWrite, start, end) => {
    last = { isWrite, start: isWrite ? Math.max(start, programsFrom[bank]) : start, end };
    if (!isWrite) last.line = commanded;
    banks[bank].push(last);
  });
  const post = scheduler.post.bind(scheduler);
  scheduler.post = (page, line, isWrite, cause, issue, onBreak) =>
    post(page, line, isWrite, cause, issue, (kind) => {
      if (kind !== "joins") Object.assign(last, { endsIn: kind, line: `${page} ${line}` });
      onBreak(kind);
    });

  for (const [number, channel] of channels.entries()) {
    const useBus = (end) => buses[number].push({ start: end - burstCycles, end });
    if (!rowBuffer) {
      follow(channel.channel.bus, "book", useBus);
      follow(channel, "read", (_, page, line) => {
        if (emulator.clock.chore < 0) last.line = `${page} ${line}`;
      });
      continue;
    }
    const rows = channel.arbiter.channel;
    const command = rows.command.bind(rows);
    rows.command = (bank, now, service) => {
      const { current, isWrite } = bank;
      command(bank, now, service);
      commanded = current.isPosted ? undefined : `${current.page} ${current.line}`;
      useBus(service.end - (isWrite ? writeCycles : 0));
      if (isWrite) programsFrom[number * banksInChannel + current.bank] = service.end - writeCycles;
    };
  }
  return { banks, buses };
}

const inOrder = (bookings) => bookings.toSorted((one, other) => one.start - other.start);

/** Judges a record by the rules of docs/timing.md alone. Returns the rules that it breaks, and what it holds. */
export function checkBookings({ banks, buses }, config) {
  const broken = new Set();
  const need = (holds, rule) => holds || broken.add(rule);
  const counts = { writes: 0, reads: 0, pause: 0, cancellation: 0, transfers: buses.flat().length };
  const { writePausing, writeCancellation, interruptions: rules, rowBuffer } = config.pcm;
  const { writeCycles } = timingOf(config).pcm;
  const iterationEnds = Array.from({ length: rules.iterations }, (_, n) =>
    Math.floor((n * writeCycles) / rules.iterations),
  );

  for (const bus of buses.map(inOrder)) {
    need(
      bus.every(({ start }, index) => index === 0 || start >= bus[index - 1].end),
      "a bus is booked once",
    );
  }
  for (const bank of banks.map(inOrder)) {
    let [readsEnd, writesEnd] = [0, 0];
    let write = { programmed: 0, reads: 0, cancellations: 0, line: undefined };
    for (const { isWrite, start, end, line, endsIn } of bank) {
      // Hits on an open row overlap each other.
      const freeAt = !isWrite && rowBuffer.enabled ? writesEnd : Math.max(readsEnd, writesEnd);
      need(start >= freeAt && end > start, "a bank is booked once");
      if (!isWrite) {
        counts.reads++;
        readsEnd = Math.max(readsEnd, end);
        if (write.line === undefined) continue;
        need(line !== undefined, "posted work interrupts nothing");
        need(line !== write.line, "a write does not stop for its own line");
        need(++write.reads <= rules.readLimit, "a write makes way for few reads");
        continue;
      }
      writesEnd = end;
      write.programmed += end - start;
      if (endsIn === undefined) {
        need(write.programmed === writeCycles, "a write gets its whole time");
        write = { programmed: 0, reads: 0, cancellations: 0, line: undefined };
        counts.writes++;
        continue;
      }
      counts[endsIn]++;
      write.line = line;
      if (endsIn === "pause") {
        need(writePausing && iterationEnds.includes(write.programmed), "a pause ends an iteration");
        continue;
      }
      need(writeCancellation && write.programmed < rules.cancelBelow * writeCycles, "a cancellation comes early");
      need(++write.cancellations <= rules.cancelLimit, "a write is cancelled few times");
      write.programmed = 0;
    }
    need(write.line === undefined, "a stopped write resumes");
  }
  return { broken: [...broken], counts };
}
