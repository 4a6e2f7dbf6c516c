import type { OutputFile } from "../../base/io/output-file.js";
import { TemporaryFile } from "../../base/io/temporary.js";

/** A value is a number, a vector too wide for one, or text that is stored as ASCII. */
export type Value = number | bigint | string;

export class Signal {
  /** As of the last change that was written or passed over. */
  value: Value = 0;
  /** Given when it first appears in the file. */
  code: string | undefined = undefined;
  /** What it held when the file's time began. */
  firstValue: Value = 0;
  changedAtPs: bigint | undefined = undefined;

  /** `path` is its scopes and then its name, each an identifier. */
  constructor(
    readonly path: readonly string[],
    public bits: number,
  ) {}
}

/**
 * A value change dump. The format wants every signal declared first, and a run finds its signals as it goes, so the
 * changes are streamed to a temporary file and copied in behind the declarations at the end.
 */
export class VcdFile {
  private readonly body = new TemporaryFile();
  private readonly declared: Signal[] = [];
  private lastTime: bigint;

  constructor(
    private readonly file: OutputFile,
    private readonly startPs: bigint,
  ) {
    this.lastTime = startPs;
  }

  /** Puts a signal into the file, with the value that it has now as its first. */
  declare(signal: Signal): void {
    if (signal.code !== undefined) return;
    signal.code = codeOf(this.declared.push(signal) - 1);
    signal.firstValue = signal.value;
  }

  change(timePs: bigint, signal: Signal, value: Value): void {
    this.declare(signal);
    if (value === signal.value) return;
    this.advanceTo(timePs);
    signal.value = value;
    signal.changedAtPs = timePs;
    this.body.write(valueChange(signal, value));
  }

  advanceTo(timePs: bigint): void {
    if (timePs < this.lastTime)
      throw new RangeError(`the waveform's time went back from ${this.lastTime} to ${timePs} ps`);
    if (timePs > this.lastTime) this.body.write(`#${timePs}\n`);
    this.lastTime = timePs;
  }

  /** Leaves the file to be published by its owner. */
  finish(comment: string): void {
    const { file, declared } = this;
    file.write(`$version chalco $end\n$comment ${comment} $end\n$timescale 1ps $end\n${declarations(declared, 0)}`);
    file.write(`$enddefinitions $end\n#${this.startPs}\n$dumpvars\n`);
    for (const signal of declared) file.write(valueChange(signal, signal.firstValue));
    file.write("$end\n");
    for (const chunk of this.body.chunks()) file.write(chunk.toString("latin1"));
    this.body.close();
  }
}

/** A letter comes first, so that no code can pass for a keyword or a time. */
function codeOf(number: number): string {
  return `s${number.toString(36)}`;
}

function valueChange({ bits, code }: Signal, value: Value): string {
  const digits = typeof value === "string" ? asciiBits(value) : binaryOf(value, bits);
  return bits === 1 ? `${digits}${code}\n` : `b${digits} ${code}\n`;
}

/** The low bits of the two's complement, as hardware would hold them. What is no finite number gives all ones. */
function binaryOf(value: number | bigint, bits: number): string {
  if (typeof value === "bigint") return BigInt.asUintN(bits, value).toString(2);
  if (value >= 0 && value < 2 ** bits) return Math.trunc(value).toString(2);
  return binaryOf(Number.isFinite(value) ? BigInt(Math.trunc(value)) : -1n, bits);
}

/** The texts are names, so they are few. */
const bitsOfText = new Map<string, string>();

function asciiBits(text: string): string {
  const bits = bitsOfText.get(text) ?? BigInt(`0x0${Buffer.from(text).toString("hex")}`).toString(2);
  bitsOfText.set(text, bits);
  return bits;
}

/** The signals all have the same first `depth` scopes. */
function declarations(signals: readonly Signal[], depth: number): string {
  const own = signals.filter(({ path }) => path.length === depth + 1);
  const scopes = new Set(signals.filter(({ path }) => path.length > depth + 1).map(({ path }) => path[depth]));
  const scoped = [...scopes].sort(byNameAndNumber).map((scope) => {
    const inside = signals.filter(({ path }) => path[depth] === scope && path.length > depth + 1);
    return `$scope module ${scope} $end\n${declarations(inside, depth + 1)}$upscope $end\n`;
  });
  return [...own.map(({ bits, code, path }) => `$var wire ${bits} ${code} ${path[depth]} $end\n`), ...scoped].join("");
}

function byNameAndNumber(one: string, other: string): number {
  const [first, second] = [one, other].map((name) => name.replace(/\d+/, (digits) => digits.padStart(9, "0")));
  return first < second ? -1 : 1;
}
