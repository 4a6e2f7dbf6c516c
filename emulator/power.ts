import type { Access } from "./timing/access.js";

/** Unwinds the firmware when the power fails. Whoever catches it boots a new one. */
export class PowerCut extends Error {
  override readonly name = "PowerCut";

  /**
   * A cut at a cycle comes from whichever call lets time pass it. `interrupted` are then the accesses that it met, in
   * the order of their tags. They stay open, and so does one more for the boot.
   */
  constructor(readonly interrupted?: readonly Access[]) {
    // It is always caught, and a stack would cost more than the unwinding.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super();
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** Cuts the power at a chosen device call, or at a chosen cycle. */
export class PowerSupply {
  private callsUntilCut = 0;
  /** Present until the controller takes the access from whose arrival they count. */
  cyclesUntilCut: number | undefined = undefined;

  /** Selects the cells that take their new value if the cut falls on a PCM write. Zero leaves the line as it was. */
  tearSeed = 0;
  /** Each write then keeps the means to take it back, until it has taken effect. */
  mayFailAtAnyCycle = false;

  /** Lets `calls` device calls finish, and fails in the next. */
  cutAfter(calls: number, tearSeed = 0): void {
    this.callsUntilCut = calls + 1;
    this.tearSeed = tearSeed;
  }

  /** Fails at the end of a cycle, so many after the next access has arrived. Set `mayFailAtAnyCycle` before any write. */
  cutAfterCycles(cycles: number, tearSeed = 0): void {
    this.cancelCut();
    this.mayFailAtAnyCycle = true;
    this.cyclesUntilCut = cycles;
    this.tearSeed = tearSeed;
  }

  cancelCut(): void {
    this.callsUntilCut = 0;
  }

  /** Holds off a cut that is set, until the function returned is called. */
  suspend(): () => void {
    const { callsUntilCut } = this;
    this.cancelCut();
    return () => {
      this.callsUntilCut = callsUntilCut;
    };
  }

  /** Counts one device call. */
  failsNow(): boolean {
    return this.callsUntilCut !== 0 && --this.callsUntilCut === 0;
  }

  /** For the calls that happen whole or not at all. */
  draw(): void {
    if (this.failsNow()) throw new PowerCut();
  }
}
