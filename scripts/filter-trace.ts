// Reads an unfiltered trace on standard input, and prints what its caches let through as a Ramulator CPU trace.
// It made the trace in examples/. That format has write-backs only beside a read, so a spare one waits for the next.
import { resolveConfig } from "#dist/lab/config/resolve.js";
import { prepareStreams } from "#dist/lab/traces/open.js";

const config = resolveConfig([{ origin: "filter", settings: { "caches.flushAtExit": false } }]);
const [{ batches }] = await (await prepareStreams(config, ["-"], 1))();
const writeBacks: number[] = [];
let read = "";
const print = () => read && console.log(writeBacks.length > 0 ? `${read} ${writeBacks.shift()}` : read);

for (let next = await batches.next(); !next.done; next = await batches.next()) {
  const { count, isWrite, address, time } = next.value;
  for (let at = 0; at < count; at++) {
    if (isWrite[at]) {
      writeBacks.push(address[at]);
    } else {
      print();
      read = `${time[at]} ${address[at]}`;
    }
  }
}
print();
