import type { Leveler } from "../../../firmware/leveling/leveler.js";
import { LINE_BYTES } from "../../../hal/geometry.js";
import { formatAddress, formatNumber } from "../../base/units.js";

/** Knows which of the host's lines the controller is serving, however far below that a design stands. */
export class HostWatch {
  private lines = 0;
  private operation: "boot" | "read" | "write" = "boot";
  private hostLine = 0;

  constructor(
    private readonly linesPerPage: number,
    private readonly counts: () => boolean,
  ) {}

  get now(): string {
    const { operation, lines } = this;
    if (operation === "boot") return lines === 0 ? "the first boot" : `the boot after access ${formatNumber(lines)}`;
    return `access ${formatNumber(lines)}, a ${operation} of ${formatAddress(this.hostLine * LINE_BYTES)}`;
  }

  /** The leveler of a new controller, as the host should see it. */
  watch(leveler: Leveler): Leveler {
    this.operation = "boot";
    return {
      boot: () => leveler.boot(),
      read: (page, line, into) => {
        this.note("read", page, line);
        return leveler.read(page, line, into);
      },
      write: (page, line, from, continues) => {
        this.note("write", page, line);
        return leveler.write(page, line, from, continues);
      },
    };
  }

  private note(operation: "read" | "write", page: number, line: number): void {
    if (this.counts()) this.lines++;
    this.operation = operation;
    this.hostLine = page * this.linesPerPage + line;
  }
}
