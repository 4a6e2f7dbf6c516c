/**
 * Where lines of parity may lie in a set-associative buffer. Its pages are dealt into rows, and a set is one line
 * position of a row's pages. A group keeps to one row, so a set and a group's number tell the line.
 */
export class ParitySets {
  readonly count: number;

  private readonly rows: number;

  constructor(
    private readonly bufferPages: number,
    readonly mostWays: number,
    private readonly linesPerPage: number,
  ) {
    this.rows = Math.ceil(bufferPages / mostWays);
    this.count = this.rows * linesPerPage;
  }

  /** Each group of a row starts one set further on, or a program that uses one line of each page would crowd one set. */
  setOf(group: number, line: number): number {
    return (group % this.rows) * this.linesPerPage + ((line + this.turnOf(group)) % this.linesPerPage);
  }

  /** The line that a group has in a set. */
  lineOf(group: number, set: number): number {
    return (set + this.linesPerPage - this.turnOf(group)) % this.linesPerPage;
  }

  waysOf(set: number): number {
    return Math.ceil((this.bufferPages - Math.floor(set / this.linesPerPage)) / this.rows);
  }

  /** Counts lines from the start of the buffer. */
  placeOf(set: number, way: number): number {
    return way * this.count + set;
  }

  private turnOf(group: number): number {
    return Math.floor(group / this.rows) % this.linesPerPage;
  }
}
