import type { Config } from "../config/schema.js";
import { addressingOf } from "../traces/address-map.js";
import { prepareStreams } from "../traces/open.js";
import { checkProcesses } from "../traces/operating-system.js";
import type { Addressed, Addressing } from "../traces/source.js";
import type { Once } from "./definition.js";

/** Reads the start of each trace, which shows one that is in a wrong format or cannot go with the others. */
export async function peekAtTraces(paths: readonly string[], config: Config, once: Once): Promise<Addressing> {
  const key = [paths, config.trace, config.caches.use, config.caches.llc.enabled];
  const streams = await once(key, async (): Promise<Addressed[]> => {
    const opened = await (await prepareStreams(config, paths, 1))();
    for (const { batches } of opened) {
      await batches.next();
      await batches.return?.();
    }
    return opened.map(({ name, addressing }) => ({ name, addressing }));
  });
  if (config.os.model !== "none") checkProcesses(streams, config);
  return addressingOf(streams, config);
}
