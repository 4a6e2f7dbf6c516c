import { LINE_BYTES } from "../../hal/geometry.js";
import { InputError } from "../base/input-error.js";
import type { Config } from "../config/schema.js";
import { dateUnitOf } from "./dates.js";
import {
  DECISIVE_RECORDS,
  type Evidence,
  hasWholeSectors,
  haveNoTrend,
  Likelihood,
  meanGapOf,
  most,
} from "./evidence.js";
import { SECTOR_BYTES, type TraceFormat } from "./formats/format.js";
import type { Fit } from "./layout-trial.js";
import type { Dialect } from "./record-cursor.js";
import type { StreamTime } from "./source.js";
import { secondsPerTick, type TimeUnit } from "./time-units.js";

// Records that parse may still mean something else. What the first ones show is settled here; what they only put in
// doubt stops the command, with the flag that settles it.

type Settings = Config["trace"];

/** The least and the most seconds between requests, on average. */
const USUAL_GAPS = { block: [1e-8, 3600], memory: [1e-10, 2] } as const;

/** The file is a trace, but more than one reading of it is likely. */
export class DoubtfulTrace extends InputError {}

export interface Reading {
  readonly dialect: Dialect;
  /** Undefined for a format with no timestamps. */
  readonly time: StreamTime | undefined;
  readonly warnings: readonly string[];
}

export function judgeReading(fileName: string, layout: Fit, settings: Settings, hasFractions: boolean): Reading {
  const judge = new Judge(fileName, layout, settings);
  judge.checkFormat();
  const dialect = judge.withAddressBase();
  judge.checkSizes();
  return { dialect, time: judge.time(hasFractions), warnings: judge.warnings };
}

class Judge {
  readonly warnings: string[] = [];

  private readonly format: TraceFormat;
  private readonly evidence: Evidence;

  constructor(
    private readonly fileName: string,
    private readonly layout: Fit,
    private readonly settings: Settings,
  ) {
    this.format = layout.format;
    this.evidence = layout.evidence();
  }

  /** A format that was chosen by its shape may be the wrong one. */
  checkFormat(): void {
    const { name, likelihood, rivals } = this.layout;
    if (!rivals || this.evidence.sizes.length === 0) return;
    const confirm = `confirm it with --format ${name}`;
    const doubt = this.format.doubt?.(this.evidence);
    if (doubt) {
      const problem = `read as ${name}, ${doubt.reason}; name the columns with --columns, or ${confirm}`;
      if (doubt.stops) this.refuse(problem);
      this.warnings.push(problem);
    }
    for (const rival of rivals) {
      const reason =
        likelihood === Likelihood.unlikely
          ? `they fit ${rival.name} too, which was passed over for its odd times or sizes`
          : rival.format.claim?.(rival.evidence());
      if (reason)
        this.warnings.push(
          `the records were read as ${name}, but ${reason}; add --format ${rival.name}, or ${confirm}`,
        );
    }
  }

  /** Addresses with no letter in them may be decimal. They are if only that makes them aligned. */
  withAddressBase(): Dialect {
    const { dialect } = this.layout;
    const { lines, addresses } = this.evidence;
    const isOpen = this.format.assumesHexadecimal && !dialect.addressBase && !/0x/i.test(lines[0] ?? "0x");
    if (!isOpen) return dialect;
    const asDecimal = this.layout.decimalAddresses();
    if (asDecimal.length < addresses.length) return dialect;
    const numbers = [...new Set(asDecimal)].filter((number) => number > 0);
    const [ifDecimal, ifHexadecimal] = [10, 16].map((base) =>
      Math.min(...numbers.map((number) => alignmentBits(Number.parseInt(`${number}`, base)))),
    );
    const isDecimal = numbers.length * (ifDecimal - ifHexadecimal) >= 8;
    const doubt = `${this.layout.name} addresses are hexadecimal, but these have no letter`;
    if (isDecimal) {
      this.warnings.push(
        `${doubt} and are aligned as decimal ones, so they were read so; --address-base 16 undoes that`,
      );
      return { ...dialect, addressBase: 10 };
    }
    if (ifDecimal >= ifHexadecimal && ifDecimal < 6 && numbers.length >= 4 * DECISIVE_RECORDS)
      this.refuse(`${doubt}; add --address-base 10 or --address-base 16`);
    if (ifDecimal > ifHexadecimal) this.warnings.push(`${doubt}; if they are decimal, add --address-base 10`);
    return dialect;
  }

  checkSizes(): void {
    const { sizes, addresses } = this.evidence;
    const { inSectors, addressing } = this.format;
    const isChosen = this.settings.format !== "auto" || this.settings.columns !== "auto";
    if (!isChosen && sizes.length > 1 && most(sizes, (size) => size === 0)) {
      const remedy = `name the columns with --columns, or confirm it with --format ${this.layout.name}`;
      this.refuse(`read as ${this.layout.name}, most requests have a size of 0; ${remedy}`);
    }
    if (addressing !== "block" || !this.format.columns.includes("size")) return;
    const areSmall = most(sizes, (size) => size > 0 && size < SECTOR_BYTES);
    const ifSectors = `if ${inSectors ? `they count sectors, add --columns ${inSectors}` : "they count sectors, say so with --columns"}`;
    const small = `most sizes are below a sector of ${SECTOR_BYTES} bytes`;
    // Blocks of 4 KiB are multiples of 8 sectors. Lines of memory are too, but they are all alike.
    if (inSectors && areSmall && most(sizes, (size) => size % 8 === 0) && sizes.some((size) => size !== LINE_BYTES))
      this.refuse(`${small}; ${ifSectors}; for bytes, write bytes there in place of sectors`);
    if (!inSectors && (sizes.length < DECISIVE_RECORDS || this.settings.columns !== "auto")) return;
    if (areSmall) this.warnings.push(`${small}; ${ifSectors}`);
    else if (hasWholeSectors(sizes) && most(addresses, (address) => address % SECTOR_BYTES !== 0))
      this.warnings.push(
        "sizes are whole sectors and most offsets are not; if those count sectors, say so with --columns",
      );
  }

  time(hasFractions: boolean): StreamTime | undefined {
    const { timeUnit } = this.format;
    if (timeUnit === undefined) return undefined;
    const { timeKind } = this.layout.dialect;
    if (!timeKind && this.evidence.times.length >= DECISIVE_RECORDS && haveNoTrend(this.evidence.times)) {
      const choices = "--time-kind relative if each counts from the record before, or else --time-kind absolute";
      this.refuse(`read as ${this.layout.name}, the times step back as readily as forward; add ${choices}`);
    }
    const kind = timeKind && timeKind !== "absolute" && { timeKind };
    if (this.settings.timeUnit !== "auto") return { unit: this.settings.timeUnit, isAssumed: false, ...kind };
    const isStated = typeof timeUnit === "string";
    const usual = isStated ? timeUnit : hasFractions ? timeUnit.ifFractional : timeUnit.otherwise;
    const unit = kind ? usual : this.unitByDate(usual);
    // Only a format's own simulator knows how long its cycles are.
    return { unit, isAssumed: !isStated || unit !== usual || unit === "cycles", ...kind };
  }

  /** A date shows its unit by its size, but a clock that has run for a while may pass for one in seconds or ms. */
  private unitByDate(usual: TimeUnit): TimeUnit {
    const { firstTime, times } = this.evidence;
    const { timeUnit, addressing } = this.format;
    const dated = dateUnitOf(usual === "cycles" ? firstTime || times[0] : firstTime);
    if (dated === undefined || dated === usual) return usual;
    const isBeyondDoubt = dated !== "s" && dated !== "ms";
    const meanGap = meanGapOf(times);
    const gapIn = (unit: TimeUnit): number => (unit === "cycles" ? Number.NaN : meanGap * secondsPerTick(unit));
    const [shortest, longest] = USUAL_GAPS[addressing === "block" ? "block" : "memory"];
    const isUsualTooFast = gapIn(usual) < shortest;
    const isUsualTooLate = usual !== "cycles" && secondsPerTick(usual) > secondsPerTick(dated);
    const isOpen = typeof timeUnit === "object";
    const isLikelier = isOpen && (timeUnit.mayBeDate || (isUsualTooFast && times.length >= DECISIVE_RECORDS));
    const isTaken = isUsualTooLate || (isOpen && isBeyondDoubt) || (isLikelier && gapIn(dated) <= longest);
    const looks = `the times look like dates in ${dated}`;
    if (!isTaken && (isBeyondDoubt || (isOpen && gapIn(dated) <= USUAL_GAPS.block[1])))
      this.warnings.push(`${looks}, but were read in ${usual}; --time-unit ${dated} reads them so`);
    const isSettled = isOpen && (isBeyondDoubt || isUsualTooLate || (isUsualTooFast && timeUnit.mayBeDate));
    if (isTaken && !isSettled)
      this.warnings.push(`${looks}, and were read so; if they are not, add --time-unit ${usual}`);
    return isTaken ? dated : usual;
  }

  private refuse(problem: string): never {
    throw new DoubtfulTrace(`${this.fileName}: ${problem}`);
  }
}

/** Up to those of a line. */
function alignmentBits(address: number): number {
  const low = (address % LINE_BYTES) | LINE_BYTES;
  return 31 - Math.clz32(low & -low);
}
