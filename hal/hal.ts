import type { BackingStorePort } from "./backing-store.js";
import type { Clock } from "./clock.js";
import type { DramPort } from "./dram.js";
import type { Geometry } from "./geometry.js";
import type { Monitor } from "./monitor.js";
import type { PcmPort } from "./pcm.js";
import type { SramArena } from "./sram.js";

/**
 * All that the firmware can reach. Power can fail at any cycle. The firmware is not told: it is constructed anew over
 * the same devices, with an empty arena. Requests overlap in time, so some of their writes have then taken effect and
 * others have not. Boot may rely on this order, and on no other:
 *
 * - The writes of one line of a request, or of one turn of an overlap, take effect one after another.
 * - So do the writes to one place, and those that name one `Lane`.
 * - A write to the DRAM or the backing store that names no lane comes after all earlier writes, and before all later ones.
 */
export interface Hal {
  readonly geometry: Geometry;
  readonly clock: Clock;
  readonly pcm: PcmPort;
  readonly dram: DramPort;
  readonly store: BackingStorePort;
  readonly sram: SramArena;
  readonly monitor: Monitor;
}
