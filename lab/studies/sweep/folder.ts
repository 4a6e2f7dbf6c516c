import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { need } from "../../base/input-error.js";
import { attempt, fileError } from "../../base/io/file-error.js";
import { makeFolders } from "../../base/io/folders.js";
import { OutputFile } from "../../base/io/output-file.js";
import { inPackage } from "../../base/package.js";
import type { Outcome } from "../errand.js";
import type { Point } from "./grid.js";
import { labelsOf } from "./grid-definition.js";
import { checkManifest, type Identity, manifestText } from "./manifest.js";

export const RESULTS = "results.csv";
export const MEANS = "means.csv";
export const SLURM = "slurm";
const MANIFEST = "manifest.json";
const POINTS = "points";
/** Drafts, and a mark for each point that has been started. No result depends on it. */
const WORK = ".work";

const RELEASE: string = JSON.parse(readFileSync(inPackage("package.json"), "utf8")).version;

export interface PointRecord extends Omit<Outcome, "replay"> {
  readonly point: number;
  /** The version of chalco that ran it. */
  readonly release: string;
}

/** Where a sweep keeps its points. Any number of processes may share one, and none holds a lock. */
export class SweepFolder {
  readonly path: string;

  /** `name` is the path as the user gave it. */
  constructor(readonly name: string) {
    need(name !== "" && name !== "-", "--out needs the name of a folder");
    this.path = resolve(name);
  }

  get isBegun(): boolean {
    return existsSync(join(this.path, MANIFEST));
  }

  /** Makes it this sweep's folder, unless it is that already or holds something else. */
  open(identity: Identity): void {
    // The manifest is written first, so it is looked for last.
    const inTheWay = [RESULTS, MEANS, POINTS, SLURM].find((name) => existsSync(join(this.path, name)));
    if (!this.isBegun) {
      need(
        !inTheWay,
        `${this.name} has a ${inTheWay} and no ${MANIFEST}, so it is not a sweep's; choose another --out`,
      );
      need(
        !existsSync(this.path) || statSync(this.path).isDirectory(),
        `cannot write ${this.name}: it is not a folder`,
      );
      this.makeFolder(WORK);
      this.prepare(MANIFEST, [manifestText(identity)]).finish();
    }
    checkManifest(this.readJson(MANIFEST), identity, this.name);
    for (const name of [WORK, POINTS]) this.makeFolder(name);
  }

  makeFolder(name: string): void {
    this.attempt(() => makeFolders(join(this.path, name)));
  }

  /** The file is still to be published. Processes on other machines may write it at the same time. */
  prepare(name: string, pieces: Iterable<string>): OutputFile {
    const options = { draftFolder: join(this.path, WORK), isDurable: true, keepsFirst: name === MANIFEST };
    const file = new OutputFile(join(this.path, name), options);
    for (const piece of pieces) file.write(piece);
    return file;
  }

  write(name: string, text: string): void {
    this.prepare(name, [text]).finish();
  }

  /** A failure with no result has a file of its own, so that it can never replace a result. */
  record(point: Point, { status, message, result, replay }: Outcome): void {
    const record = { point: point.number, settings: labelsOf(point.values), release: RELEASE, status, message, result };
    if (replay) this.write(`${POINTS}/${point.number}.yaml`, replay);
    this.write(result ? resultFile(point) : failureFile(point), `${JSON.stringify(record)}\n`);
    const spent = result ? [failureFile(point), markFile(point)] : [markFile(point)];
    for (const name of spent) this.attempt(() => rmSync(join(this.path, name), { force: true }));
  }

  /** A damaged record counts as none, so its point is run again. */
  read(point: Point): PointRecord | undefined {
    for (const name of [resultFile(point), failureFile(point)]) {
      const record = this.readJson(name) as PointRecord | undefined;
      if (record?.point === point.number && typeof record.status === "string") return record;
    }
    return undefined;
  }

  /** The files that record these points, if each has one. It changes when a failed point succeeds. */
  completeListing(points: readonly Point[]): string | undefined {
    const there = new Set(this.attempt(() => readdirSync(join(this.path, POINTS))).map((name) => `${POINTS}/${name}`));
    const files = points.map((point) => [resultFile(point), failureFile(point)].find((name) => there.has(name)));
    return files.includes(undefined) ? undefined : files.join();
  }

  /** How often a point has been started since it last ended, by processes that are running or were killed. */
  starts(point: Point): number {
    return statSync(join(this.path, markFile(point)), { throwIfNoEntry: false })?.size ?? 0;
  }

  markStart(point: Point): void {
    this.attempt(() => appendFileSync(join(this.path, markFile(point)), "."));
  }

  private readJson(name: string): unknown {
    try {
      return JSON.parse(readFileSync(join(this.path, name), "utf8"));
    } catch (error) {
      if (error instanceof SyntaxError || (error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
      throw fileError("read", join(this.name, name), error);
    }
  }

  private attempt<Result>(operation: () => Result): Result {
    return attempt("write", this.name, operation);
  }
}

const resultFile = ({ number }: Point): string => `${POINTS}/${number}.json`;
const failureFile = ({ number }: Point): string => `${POINTS}/${number}.failed.json`;
const markFile = ({ number }: Point): string => `${WORK}/${number}.started`;
