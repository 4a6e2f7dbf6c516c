import { parentPort, workerData } from "node:worker_threads";
import { prepareStreams } from "../../traces/open.js";
import { playBaseline } from "./baseline.js";
import type { BaselineJob } from "./parallel-baseline.js";

const { config, traces }: BaselineJob = workerData;
const open = await prepareStreams(config, traces, 1);
parentPort?.postMessage(await playBaseline(config, await open(), () => {}));
