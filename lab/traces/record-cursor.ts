import { NEWLINE } from "../base/io/input.js";
import { listChoices } from "../base/units.js";
import { inPlainDigits, whyNotPlain } from "./spelt-numbers.js";

/**
 * A record that does not fit its format. The reader adds the file and the line. It is no `Error`, because detection
 * throws hundreds of them, and taking their stack traces would cost more than reading a short trace.
 */
export class BadRecord {
  constructor(readonly message: string) {}
}

/** What numbers mean, where their spelling leaves it open. */
export interface Conventions {
  /** Of addresses with no `0x`. */
  readonly addressBase?: 10 | 16;
  /** A relative time counts from the time before it, and a delay from when the request before it was taken. */
  readonly timeKind?: "absolute" | "relative" | "delays";
  /** Little-endian data is written with its last byte first. */
  readonly byteOrder?: "big" | "little";
}

/** How a file sets its fields apart, and what they mean. */
export interface Dialect extends Conventions {
  /** In a table, the one character between cells. Without it, blanks do. */
  readonly separator?: string;
  /** What a format allows between fields besides blanks. */
  readonly punctuation?: string;
}

const COMMENT = 0x23;
const COMMA = 0x2c;
const EQUALS = 0x3d;
const POINT = 0x2e;
const ZERO = 0x30;
const LOWER_X = 0x78;
const LOWER_CASE_BIT = 0x20;

// What each byte is: a digit's value, or one of these. From `BLANK` on, they end a field.
const OTHER = 16;
const BLANK = 17;
const QUOTE = 18;
const SEPARATOR = 19;
const LINE_END = 20;

const kindsByDialect = new Map<string, Uint8Array>();

function byteKinds({ separator, punctuation = "" }: Dialect): Uint8Array {
  const key = `${separator} ${punctuation}`;
  const known = kindsByDialect.get(key);
  if (known) return known;
  const kinds = new Uint8Array(256).fill(OTHER);
  kindsByDialect.set(key, kinds);
  const mark = (characters: string, kind: number): void => {
    for (const character of characters) kinds[character.charCodeAt(0)] = kind;
  };
  for (let digit = 0; digit < 16; digit++) mark(digit.toString(16) + digit.toString(16).toUpperCase(), digit);
  // DOS ends a file with Ctrl-Z.
  mark(" \t\r\f\x1a", BLANK);
  mark('"', separator ? QUOTE : BLANK);
  mark(separator ?? punctuation, SEPARATOR);
  mark("\n#", LINE_END);
  return kinds;
}

/** Digits are the same in every dialect, and a table that never changes is quicker to read. */
const DIGITS = byteKinds({});

const DECIMAL = "a whole decimal number";
const HEXADECIMAL = "a hexadecimal number";
const INTEGER = "a whole decimal number, or a hexadecimal one after 0x";
const ADDRESS = `${INTEGER} or with --address-base 16`;

const SPREADSHEET_ERROR = /^#(VALUE!|REF!|DIV\/0!|NUM!|NULL!|NAME\?|N\/A)/;
const UPPER_HALF = /^ffff[89a-f][\da-f]{11}[^\da-f]/i;

/** A time can exceed 2^53, so its last digits are kept apart from the others. */
const LOW_TIME_DIGITS = 9;
const POWERS_OF_TEN = Array.from({ length: 16 }, (_, power) => 10 ** power);

/** The words that a field may hold, in any letter case, and what each one means. */
export class Keywords<Meaning> {
  /** A node's number must fit a byte. */
  static readonly MOST_LETTERS = 255;

  /** A tree of the spellings: at 256 times a node plus a byte is the next node, or 0 if no word goes on so. */
  readonly steps: Uint8Array;
  /** By node, for those at which a word ends. */
  readonly meanings: (Meaning | undefined)[] = [undefined];

  constructor(
    meanings: Readonly<Record<string, Meaning>>,
    readonly expected = listChoices(Object.keys(meanings)),
  ) {
    const words = Object.keys(meanings);
    this.steps = new Uint8Array(256 * (words.join("").length + 1));
    for (const word of words) {
      let node = 0;
      for (const letter of word.toLowerCase()) {
        const next = this.steps[256 * node + letter.charCodeAt(0)] || this.meanings.push(undefined) - 1;
        for (const each of [letter, letter.toUpperCase()]) this.steps[256 * node + each.charCodeAt(0)] = next;
        node = next;
      }
      this.meanings[node] = meanings[word];
    }
  }
}

/**
 * Reads the fields of text records straight from their bytes, which is many times faster than making strings.
 * The text must end in a newline. Between calls the cursor is at the start of a field or the end of a line.
 */
export class RecordCursor {
  position = 0;
  /** Whether the last field ended in punctuation. */
  hasPassedPunctuation = false;
  /** Whether a time with a fraction has been read. */
  hasFractionalTime = false;
  /** Whether data has been read. */
  hasData = false;
  /** Whether an address has been read whose base neither a `0x` nor its column fixes. */
  hasBareAddress = false;

  private readonly kinds: Uint8Array;
  private readonly isTable: boolean;
  private readonly allowsDecimalComma: boolean;
  private readonly addressBase: number | undefined;
  private readonly byteOrder: Conventions["byteOrder"];
  private readonly isRelative: boolean;
  /** The sum of the relative times so far. */
  private clock = 0;
  private hasDecimalComma = false;
  private isInQuotes = false;
  private lastWord = "";
  private firstTime: readonly [high: number, low: number, fraction: number] | undefined = undefined;

  constructor(
    public text: Buffer,
    dialect: Dialect = {},
  ) {
    this.kinds = byteKinds(dialect);
    this.isTable = dialect.separator !== undefined;
    this.allowsDecimalComma = dialect.separator === ";";
    this.addressBase = dialect.addressBase;
    this.byteOrder = dialect.byteOrder;
    this.isRelative = dialect.timeKind === "relative" || dialect.timeKind === "delays";
  }

  get firstTimeAsWritten(): number {
    const [high, low] = this.firstTime ?? [0, 0];
    return high * POWERS_OF_TEN[LOW_TIME_DIGITS] + low;
  }

  get isAtEnd(): boolean {
    return this.position === this.text.length;
  }

  /** Goes on with the next block of the same file. */
  continueWith(text: Buffer): void {
    this.text = text;
    this.position = 0;
  }

  /** Moves past any indentation. Returns false for a blank line, a row of empty cells or a comment. */
  startRecord(): boolean {
    if (this.isTable) this.startCell(this.position);
    else this.position = this.afterBlanks(this.position);
    return this.kinds[this.text[this.position]] !== LINE_END || this.spreadsheetError() !== undefined;
  }

  /** Whether the line goes on. */
  get hasField(): boolean {
    return this.kinds[this.text[this.position]] !== LINE_END;
  }

  /** Whether there is a field, and it is not an empty cell. */
  get hasValue(): boolean {
    return this.kinds[this.text[this.position]] < BLANK || this.spreadsheetError() !== undefined;
  }

  get fieldLength(): number {
    return this.fieldEnd() - this.position;
  }

  get atHexPrefix(): boolean {
    return this.text[this.position] === ZERO && (this.text[this.position + 1] | LOWER_CASE_BIT) === LOWER_X;
  }

  /** Refuses a record that has more fields than were read. */
  endRecord(): void {
    if (this.text[this.position] !== NEWLINE && (this.hasField || this.spreadsheetError()))
      throw new BadRecord(`expected the end of the record, found ${this.showField()}`);
  }

  /** Passes over the fields that are left. */
  skipRest(): void {
    if (this.text[this.position] !== NEWLINE) this.position = this.text.indexOf(NEWLINE, this.position);
  }

  nextLine(): void {
    if (this.text[this.position] !== NEWLINE) this.skipRest();
    this.position++;
  }

  isAt(character: string): boolean {
    return this.text[this.position] === character.charCodeAt(0);
  }

  /** Moves past a character and any blanks after it, if it is next. */
  accept(character: string): boolean {
    const isNext = this.isAt(character);
    if (isNext) this.position = this.afterBlanks(this.position + 1);
    return isNext;
  }

  decimal(field: string): number {
    return this.digits(this.position, 10, field, DECIMAL);
  }

  /** Since the start, even if the file counts from the record before. */
  cycle(field: string): number {
    const cycle = this.decimal(field);
    return this.isRelative ? this.afterGap(cycle) : cycle;
  }

  /** An address, with or without `0x`. No simulator writes tables, so there a bare number could as well be decimal. */
  hexadecimal(field: string): number {
    return this.atHexPrefix ? this.digits(this.position + 2, 16, field, HEXADECIMAL) : this.unprefixed(field);
  }

  /** With or without `0x`, in a table too. */
  bareHexadecimal(field: string): number {
    return this.digits(this.afterHexPrefix(), 16, field, HEXADECIMAL);
  }

  /** As `hexadecimal`. One in the upper half of a 64-bit space loses its leading ones, which leaves it distinct and exact. */
  virtualAddress(field: string): number {
    return this.isInUpperHalf() ? this.wideHexadecimal(field) : this.hexadecimal(field);
  }

  /** As `bareHexadecimal`, and it may be in the upper half too. */
  wideHexadecimal(field: string): number {
    return this.digits(this.afterHexPrefix() + (this.isInUpperHalf() ? 4 : 0), 16, field, HEXADECIMAL);
  }

  /** Passes over a whole decimal number of any size. */
  skipDecimal(field: string): void {
    const end = this.digitsEnd(this.position);
    if (end > this.position && this.kinds[this.text[end]] >= BLANK) this.endField(end, field, DECIMAL);
    else this.decimal(field);
  }

  /** Passes over a hexadecimal number of any size. */
  skipHexadecimal(field: string): void {
    const start = this.afterHexPrefix();
    let end = start;
    while (DIGITS[this.text[end]] < 16) end++;
    if (end === start || this.kinds[this.text[end]] < BLANK) this.refuse(field, HEXADECIMAL);
    this.endField(end, field, HEXADECIMAL);
  }

  /** As `integer`, unless the user has said that addresses are hexadecimal. */
  address(field: string): number {
    if (this.atHexPrefix) return this.bareHexadecimal(field);
    const address =
      this.addressBase === 16 ? this.bareHexadecimal(field) : this.digits(this.position, 10, field, ADDRESS);
    this.hasBareAddress = true;
    return address;
  }

  /** Hexadecimal after `0x`, and decimal otherwise. */
  integer(field: string): number {
    return this.atHexPrefix ? this.bareHexadecimal(field) : this.digits(this.position, 10, field, INTEGER);
  }

  /** Any text that is not empty. */
  word(field: string): string {
    const { position } = this;
    if (!this.hasValue || this.spreadsheetError()) this.refuse(field, "a name");
    const end = this.textEnd();
    this.endField(end, field, "a closing quote on the same line");
    // A name mostly repeats the one before it, and comparing bytes is far quicker than making a string.
    let same = 0;
    while (position + same < end && this.text[position + same] === this.lastWord.charCodeAt(same)) same++;
    if (position + same < end || same < this.lastWord.length)
      this.lastWord = this.text.toString("utf8", position, end).trimEnd();
    return this.lastWord;
  }

  /** Passes over any text, or none. */
  skipField(field: string): void {
    this.endField(this.textEnd(), field, "a closing quote on the same line");
  }

  /** Pairs of hexadecimal digits, with or without `0x`, for a batch's next request. Returns how many bytes they are. */
  bytes(field: string, batch?: { roomForData(bytes: number): Uint8Array }, byteOrder = this.byteOrder): number {
    const { text, kinds } = this;
    const start = this.afterHexPrefix();
    let end = start;
    while (kinds[text[end]] < 16) end++;
    const expected = "pairs of hexadecimal digits";
    if (end === start || (end - start) % 2 === 1 || kinds[text[end]] < BLANK) this.refuse(field, expected);
    this.endField(end, field, expected);
    this.hasData = true;
    const into = batch?.roomForData((end - start) / 2);
    for (let at = start, byte = 0; into && at < end; at += 2) into[byte++] = 16 * kinds[text[at]] + kinds[text[at + 1]];
    if (byteOrder === "little") into?.reverse();
    return (end - start) / 2;
  }

  /** Passes over a time that is not the request's. */
  skipTime(field: string): void {
    const { clock } = this;
    this.timeSinceFirst(field);
    this.clock = clock;
  }

  /** A decimal time, which may have a fraction, less the first one in the file. That keeps it exact and small. */
  timeSinceFirst(field: string): number {
    const { position } = this;
    const point = this.digitsEnd(position);
    const hasPoint = this.text[point] === POINT || this.isDecimalComma(point);
    const end = hasPoint ? this.digitsEnd(point + 1) : point;
    if (point === position || this.kinds[this.text[end]] < BLANK) return this.speltTime(field);
    const split = Math.max(position, point - LOW_TIME_DIGITS);
    const high = this.valueBetween(position, split);
    if (high > Number.MAX_SAFE_INTEGER) this.refuse(field, "a time of at most 24 digits");
    const places = hasPoint ? Math.min(end - point, POWERS_OF_TEN.length) - 1 : 0;
    const fraction = this.valueBetween(point + 1, point + 1 + places) / POWERS_OF_TEN[places];
    this.endField(end, field, "a time");
    // A data frame writes every whole number with a point, so in a table 5.0 says nothing of the unit.
    this.hasFractionalTime ||= hasPoint && !(this.isTable && places === 1 && fraction === 0);
    return this.sinceFirst(high, this.valueBetween(split, point), fraction);
  }

  keyword<Meaning>(field: string, keywords: Keywords<Meaning>): Meaning {
    const { text } = this;
    const { steps } = keywords;
    let node = 0;
    let end = this.position;
    for (let next = steps[text[end]]; next !== 0; next = steps[256 * node + text[++end]]) node = next;
    const meaning = keywords.meanings[node];
    if (meaning === undefined) return this.refuse(field, keywords.expected);
    if (this.kinds[text[end]] < BLANK) end = this.afterZeroFraction(end, field, keywords.expected);
    this.endField(end, field, keywords.expected);
    return meaning;
  }

  refuse(field: string, expected: string): never {
    const advice = whyNotPlain(
      this.text.toString("utf8", this.position, this.isTable ? this.textEnd() : this.fieldEnd()),
    );
    throw new BadRecord(`${field}: expected ${expected}, found ${this.showField()}${advice ? `: ${advice}` : ""}`);
  }

  private digits(start: number, base: number, field: string, expected: string): number {
    const { text, kinds } = this;
    let value = 0;
    let end = start;
    for (let digit = DIGITS[text[end]]; digit < base; digit = DIGITS[text[++end]]) value = value * base + digit;
    if (end === start) this.refuse(field, expected);
    if (kinds[text[end]] < BLANK) return this.speltWhole(base, field, expected);
    if (value > Number.MAX_SAFE_INTEGER) this.refuse(field, "a number below 2^53");
    this.endField(end, field, expected);
    return value;
  }

  /** A whole number with a point or an exponent. Only zeros may follow the point, and three could be a thousand. */
  private speltWhole(base: number, field: string, expected: string): number {
    const end = this.fieldEnd();
    const written = this.text.toString("latin1", this.position, end);
    const value = Number(/^\d+\.00?$/.test(written) ? written : inPlainDigits(written)?.join("."));
    if (base !== 10 || !Number.isSafeInteger(value)) this.refuse(field, expected);
    this.endField(end, field, expected);
    return value;
  }

  /** A time with an exponent. */
  private speltTime(field: string): number {
    const end = this.fieldEnd();
    const digits = inPlainDigits(this.text.toString("latin1", this.position, end));
    if (!digits) this.refuse(field, "a decimal number with all its digits");
    const [whole, fraction] = [digits[0], Number(`0.${digits[1]}`)];
    this.endField(end, field, "a time");
    this.hasFractionalTime ||= fraction > 0;
    return this.sinceFirst(Number(whole.slice(0, -LOW_TIME_DIGITS)), Number(whole.slice(-LOW_TIME_DIGITS)), fraction);
  }

  private sinceFirst(high: number, low: number, fraction: number): number {
    if (this.isRelative) return this.afterGap(high * POWERS_OF_TEN[LOW_TIME_DIGITS] + low + fraction);
    this.firstTime ??= [high, low, fraction];
    const first = this.firstTime;
    return (high - first[0]) * POWERS_OF_TEN[LOW_TIME_DIGITS] + (low - first[1]) + (fraction - first[2]);
  }

  /** A data frame writes the word 1 as 1.0. */
  private afterZeroFraction(point: number, field: string, expected: string): number {
    const end = this.fieldEnd();
    const isWhole = end === point + 2 && /^\d+\.0$/.test(this.text.toString("latin1", this.position, end));
    return isWhole ? end : this.refuse(field, expected);
  }

  private unprefixed(field: string): number {
    if (this.isTable && !this.addressBase) this.refuse(field, `${HEXADECIMAL} after 0x, or --address-base`);
    const address = this.addressBase === 10 ? this.decimal(field) : this.digits(this.position, 16, field, HEXADECIMAL);
    this.hasBareAddress = true;
    return address;
  }

  private afterGap(gap: number): number {
    this.clock += gap;
    return this.clock;
  }

  private isInUpperHalf(): boolean {
    const start = this.afterHexPrefix();
    return (
      DIGITS[this.text[start]] === 0xf &&
      DIGITS[this.text[start + 3]] === 0xf &&
      UPPER_HALF.test(this.text.toString("latin1", start, start + 17))
    );
  }

  /** Tables have semicolons where the comma is the decimal mark. Even so, 1,500 needs an earlier time to prove it. */
  private isDecimalComma(at: number): boolean {
    if (!this.allowsDecimalComma || this.text[at] !== COMMA) return false;
    this.hasDecimalComma ||= this.digitsEnd(at + 1) !== at + 4 || this.text[this.position] === ZERO;
    return this.hasDecimalComma;
  }

  /** Such a cell starts as a comment does, and would hide the rest of its record. */
  private spreadsheetError(): string | undefined {
    if (this.text[this.position] !== COMMENT) return undefined;
    return SPREADSHEET_ERROR.exec(this.text.toString("latin1", this.position, this.position + 8))?.[0];
  }

  private afterHexPrefix(): number {
    return this.atHexPrefix ? this.position + 2 : this.position;
  }

  private digitsEnd(start: number): number {
    let end = start;
    while (this.kinds[this.text[end]] < 10) end++;
    return end;
  }

  private valueBetween(start: number, end: number): number {
    let value = 0;
    for (let at = start; at < end; at++) value = value * 10 + (this.text[at] - ZERO);
    return value;
  }

  private fieldEnd(): number {
    let end = this.position;
    while (this.kinds[this.text[end]] < BLANK) end++;
    return end;
  }

  /** Text may hold a `#`, in a table blanks too, and within quotes the separator and doubled quotes. */
  private textEnd(): number {
    const { text, kinds } = this;
    const closer = this.isInQuotes ? QUOTE : this.isTable ? SEPARATOR : BLANK;
    let end = this.position;
    for (; text[end] !== NEWLINE; end++) {
      if (kinds[text[end]] !== closer) continue;
      if (closer !== QUOTE || kinds[text[end + 1]] !== QUOTE) break;
      end++;
    }
    return end;
  }

  private endField(end: number, field: string, expected: string): void {
    const { text, kinds } = this;
    let next = end;
    let kind = kinds[text[next]];
    while (kind === BLANK) kind = kinds[text[++next]];
    if (this.isTable) {
      this.endCell(next, field, expected);
    } else {
      this.hasPassedPunctuation = kind === SEPARATOR;
      this.position = kind === SEPARATOR ? this.afterBlanks(next + 1) : next;
    }
  }

  /** Refuses a cell that holds more than was read, as `"1,024"` and `1 024` do. */
  private endCell(end: number, field: string, expected: string): void {
    const { text, kinds } = this;
    if (this.isInQuotes && kinds[text[end]] !== QUOTE) this.refuse(field, expected);
    const next = this.isInQuotes ? this.afterBlanks(end + 1) : end;
    if (kinds[text[next]] < SEPARATOR) this.refuse(field, expected);
    this.startCell(kinds[text[next]] === SEPARATOR ? next + 1 : next);
  }

  /** Empty cells at the end of a row are as good as none. A spreadsheet keeps a cell's digits with `="123"`. */
  private startCell(from: number): void {
    const { text, kinds } = this;
    let start = this.afterBlanks(from);
    let filled = start;
    while (kinds[text[filled]] >= BLANK && kinds[text[filled]] < LINE_END) filled++;
    if (text[filled] === NEWLINE) start = filled;
    else if (text[start] === EQUALS && kinds[text[start + 1]] === QUOTE) start++;
    this.isInQuotes = kinds[text[start]] === QUOTE;
    this.position = this.isInQuotes ? this.afterBlanks(start + 1) : start;
  }

  private afterBlanks(from: number): number {
    const { text, kinds } = this;
    let position = from;
    while (kinds[text[position]] === BLANK) position++;
    return position;
  }

  private showField(): string {
    if (!this.hasField) return this.spreadsheetError() ?? "the end of the line";
    const end = this.isTable ? this.textEnd() : this.fieldEnd();
    return end === this.position ? "an empty field" : quoteExcerpt(this.text.toString("utf8", this.position, end));
  }
}

export function quoteExcerpt(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text.trim());
}
