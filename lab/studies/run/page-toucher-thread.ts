import { parentPort } from "node:worker_threads";

const HOST_PAGE_WORDS = 1024;

// An atomic write of no change is safe even where the simulation has caught up.
parentPort?.on("message", (words: Int32Array) => {
  for (let word = 0; word < words.length; word += HOST_PAGE_WORDS) Atomics.or(words, word, 0);
});
