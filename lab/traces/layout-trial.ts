import { type Evidence, evidenceOf, haveNoTrend, Likelihood, most } from "./evidence.js";
import type { TraceFormat } from "./formats/format.js";
import { BadRecord, type Conventions, type Dialect, RecordCursor } from "./record-cursor.js";
import { isFormatsOwn } from "./side-lines.js";
import { RequestBatch } from "./source.js";

/** The start of a trace. */
export interface Sample {
  readonly fileName: string;
  /** Whole lines, from the first that is neither blank nor a comment. */
  readonly text: Buffer;
  readonly firstLine: number;
  /** The last comment before it, which may name the columns. */
  readonly comment: string | undefined;
  /** Those that the user has stated. */
  readonly conventions: Conventions;
}

/** How a file is to be read. */
export interface Layout {
  readonly name: string;
  readonly format: TraceFormat;
  readonly dialect: Dialect;
  /** For a table with named columns: no line up to this one need be a record, and every line after it must. */
  readonly headerLine?: number;
}

export interface Line {
  readonly text: string;
  readonly number: number;
}

export interface Fit extends Layout {
  /** How many of the first lines are the format's. */
  readonly count: number;
  /** How far the format got in the first line that does not fit. A field too many is not so far. */
  readonly reach: number;
  readonly likelihood: number;
  /** Present if the format was chosen by its shape: the less likely ones that fit as many lines. */
  readonly rivals?: readonly Fit[];
  evidence(): Evidence;
  /** The addresses of the same records, were they decimal, and not moved to the start of their lines. */
  decimalAddresses(): readonly number[];
}

interface FitOptions {
  /** Gives up as soon as it cannot fit as many lines as there are records. */
  readonly needsAll?: boolean;
  /** Leaves addresses where they are in their lines. */
  readonly keepsAddresses?: boolean;
}

class UnalignedBatch extends RequestBatch {
  override addLineOf(device: number, isWrite: boolean, address: number, time: number): void {
    this.addBlock(isWrite, device, address, 1, time);
  }
}

/** Tries layouts on the first records. */
export class Trial {
  private readonly text: Buffer;

  constructor(
    private readonly sample: Sample,
    private readonly preamble: readonly Line[],
    readonly records: readonly Line[],
  ) {
    this.text = Buffer.from(records.map(({ text }) => `${text}\n`).join(""));
  }

  /** A format as it is written, and as a table with each of the separators that occurs. */
  fitsOf(name: string, format: TraceFormat, separators: string, options?: FitOptions): Fit[] {
    const tables = [...separators].filter((each) => this.text.includes(each)).map((separator) => ({ separator }));
    const dialects = format.punctuation ? [{ punctuation: format.punctuation }] : [{}, ...tables];
    return dialects.map((dialect) => this.fit({ name, format, dialect }, options));
  }

  fit(layout: Layout, { needsAll, keepsAddresses }: FitOptions = {}): Fit {
    const { format } = layout;
    const { timeKind, byteOrder } = format;
    const dialect = { timeKind, byteOrder, ...this.sample.conventions, ...layout.dialect };
    const batch = new (keepsAddresses ? UnalignedBatch : RequestBatch)(2 * this.records.length);
    const cursor = new RecordCursor(this.text, dialect);
    const parse = format.parser(this.sample.text);
    const lines: string[] = [];
    let ownLines = this.preamble.filter(({ text }) => isFormatsOwn(text.trim(), format)).length;
    let misses = needsAll ? -ownLines : Number.NEGATIVE_INFINITY;
    let reach: number | undefined;
    for (let index = 0; !cursor.isAtEnd && misses <= 0; cursor.nextLine(), index++) {
      const [line, before] = [this.records[index].text, batch.count];
      let isParsed = false;
      try {
        if (!cursor.startRecord()) continue;
        parse(cursor, batch);
        isParsed = true;
        cursor.endRecord();
        lines.push(line);
      } catch (error) {
        if (!(error instanceof BadRecord)) throw error;
        batch.truncate(before);
        if (isFormatsOwn(line.trim(), format)) {
          ownLines++;
        } else {
          reach ??= cursor.position - Number(isParsed);
          misses++;
        }
      }
    }
    let known: Evidence | undefined;
    const evidence = (): Evidence => {
      known ??= evidenceOf(lines, cursor, batch);
      return known;
    };
    const decimalAddresses = (): readonly number[] =>
      this.fit({ ...layout, dialect: { ...dialect, addressBase: 10 } }, { keepsAddresses: true }).evidence().addresses;
    const isJudged = lines.length > 0 && misses <= 0;
    const likelihood = isJudged ? likelihoodOf(format, dialect, evidence()) : Likelihood.possible;
    return {
      ...layout,
      dialect,
      count: lines.length + ownLines,
      reach: reach ?? 0,
      likelihood,
      evidence,
      decimalAddresses,
    };
  }
}

function likelihoodOf(format: TraceFormat, { timeKind }: Dialect, evidence: Evidence): number {
  const own = format.likelihood?.(evidence) ?? Likelihood.possible;
  const { times, sizes } = evidence;
  const isNoClock = format.pacing === "timestamps" && !timeKind && haveNoTrend(times);
  return isNoClock || most(sizes, (size) => size === 0) ? Math.min(own, Likelihood.implausible) : own;
}

/** The other formats that fit as many lines as the chosen one, each at its likeliest. */
export function rivalsOf(chosen: Fit, fits: readonly Fit[]): Fit[] {
  const equals = fits.filter(({ name, count }) => name !== chosen.name && count === chosen.count);
  return [...new Set(equals.map(({ name }) => name))].flatMap((name) =>
    bestOf(equals.filter((fit) => fit.name === name)),
  );
}

/** The likeliest of the fits with the highest count, one for each format. If none fits, all by how far they got. */
export function bestOf(fits: readonly Fit[]): Fit[] {
  const [first, ...others] = fits.toSorted(
    (one, other) =>
      other.count - one.count || other.likelihood - one.likelihood || (one.count === 0 ? other.reach - one.reach : 0),
  );
  const best = first
    ? [first, ...others.filter((fit) => fit.count === first.count && fit.likelihood === first.likelihood)]
    : [];
  return best.filter((fit, index) => best.findIndex(({ name }) => name === fit.name) === index);
}
