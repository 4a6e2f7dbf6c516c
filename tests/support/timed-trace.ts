import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { chalco } from "./cli.js";

// A timed trace for hosts, and the completions that `run` gives it.

export const DEVICES = {
  default: [],
  "row buffers": ["--set=pcm.rowBuffer.enabled=true"],
  "write pausing": ["--set=pcm.writePausing=true", "--aged=average"],
  "row buffers, pausing and channels": ["pcm.rowBuffer.enabled=true", "pcm.writePausing=true", "pcm.channels=2"].map(
    (setting) => `--set=${setting}`,
  ),
};

/** Quiet stretches, and bursts that fill the queues and put several requests in a cycle. Some are not of one line. */
export function timedRequests(count, { onlyLines = false, withData = false } = {}) {
  let state = 1;
  const below = (bound) => {
    state = (state * 48271) % 2147483647;
    return state % bound;
  };
  let cycle = 0;
  return Array.from({ length: count }, (_, id) => {
    cycle += id % 400 < 120 ? below(3) : below(700);
    const isLine = onlyLines || below(10) > 0;
    const address = isLine ? 64 * below(4096) : below(64 * 4096);
    const [write, length] = [below(3) === 0, isLine ? 64 : 1 + below(300)];
    const data = write && withData ? Buffer.from(Array.from({ length }, () => below(256))) : undefined;
    return { id, cycle, address, write, length, data };
  });
}

/** In DRAMSys's format, whose data is one number. */
export function traceOf(requests) {
  const lines = requests.map(({ cycle, length, write, address, data }) => {
    const value = data ? ` 0x${Buffer.from(data).reverse().toString("hex")}` : "";
    return `${cycle}: (${length}) ${write ? "write" : "read"} 0x${address.toString(16)}${value}\n`;
  });
  return lines.join("");
}

/** The cycle in which each request of a trace completes, and the result. */
export function runTrace(trace, flags, folder) {
  const accesses = join(folder, "accesses.csv");
  const { status, stdout, stderr } = chalco([
    "run",
    trace,
    ...flags,
    "--no-baseline",
    "--json",
    "--accesses",
    accesses,
  ]);
  expect(status, stderr).toBe(0);
  const rows = readFileSync(accesses, "utf8").trim().split("\n").slice(1);
  const cycles = rows.map((row) => row.split(",")).map((cells) => Number(cells[6]) + Number(cells[7]));
  return { cycles, result: JSON.parse(stdout) };
}
