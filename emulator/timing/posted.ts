import { Cause } from "../../hal/causes.js";
import type { Access } from "./access.js";
import type { BreakListener } from "./pcm-timing.js";

/** An entry of the write queue: a posted read, or a posted write that may have its verify read behind it. */
export class Posted {
  page = 0;
  line = 0;
  isWrite = false;
  thenVerify = false;
  cause: Cause = Cause.pcmWrite;
  ready = 0;
  /** What is known so far of when its bank can start it. */
  notBefore = 0;
  /** The access that is not complete without it; a chore's operations have none. */
  access: Access | undefined = undefined;
  onBreak: BreakListener | undefined = undefined;
  next: Posted | undefined = undefined;
}
