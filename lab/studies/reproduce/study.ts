import { InputError } from "../../base/input-error.js";
import { formatNumber, listChoices } from "../../base/units.js";
import type { OnProgress } from "../../base/work.js";
import type { Config } from "../../config/schema.js";
import { type ResultHeader, resultHeader } from "../header.js";
import { type Claim, countVerdicts, type Verdict } from "./claim.js";
import { Context } from "./context.js";
import { type Corpus, gatherTraces } from "./corpus.js";
import { PAPERS } from "./papers.js";

/** The fields are described in docs/reproduce.md. */
export interface ReproduceResult extends ResultHeader<"reproduce"> {
  traces: { name: string; kind: "memory" | "storage"; format: string; requests: number; cut: boolean }[];
  skipped: Corpus["skipped"];
  papers: { name: string; subject: string; claims: Claim[] }[];
  /** Of all claims; then of those that a run decides, and of the rest. */
  verdicts: Record<Verdict, number>;
  tested: Record<Verdict, number>;
  foregone: Record<Verdict, number>;
}

export interface ReproduceOptions {
  /** With none, all of them. */
  readonly papers?: readonly string[];
  /** A folder. */
  readonly traces?: string;
  /** Runs each study, which takes up to a few minutes, and may show its progress. */
  readonly follow?: (title: string, run: (onProgress?: OnProgress) => Promise<Claim[]>) => Promise<Claim[]>;
}

/** Reruns the papers' studies, and judges each claim by what is measured. Of the configuration, only the seed counts. */
export async function reproduceStudy(config: Config, options: ReproduceOptions): Promise<ReproduceResult> {
  const { papers: wanted = Object.keys(PAPERS), follow = (_, run) => run() } = options;
  const unknown = wanted.find((name) => !Object.hasOwn(PAPERS, name));
  if (unknown !== undefined)
    throw new InputError(`--paper must be ${listChoices(Object.keys(PAPERS))}, not "${unknown}"`);
  const chosen = Object.entries(PAPERS).filter(([name]) => wanted.includes(name));
  const corpus = await gatherTraces(options.traces, config);

  const steps = chosen.flatMap(([, { studies }]) => studies);
  const papers: ReproduceResult["papers"] = [];
  for (const [name, { subject, studies }] of chosen) {
    const claims: Claim[] = [];
    for (const study of studies) {
      const title = `study ${steps.indexOf(study) + 1} of ${steps.length}: ${study.title}`;
      claims.push(...(await follow(title, (onProgress) => study.run(new Context(config.seed, corpus, onProgress)))));
    }
    papers.push({ name, subject, claims });
  }

  const all = papers.flatMap(({ claims }) => claims);
  return {
    ...resultHeader("reproduce", config),
    traces: (["memory", "storage"] as const).flatMap((kind) =>
      corpus[kind].map(({ name, format, requests, isCut }) => ({ name, kind, format, requests, cut: isCut })),
    ),
    skipped: corpus.skipped,
    papers,
    verdicts: countVerdicts(all),
    tested: countVerdicts(all.filter(({ foregone }) => !foregone)),
    foregone: countVerdicts(all.filter(({ foregone }) => foregone)),
  };
}

export function describeTrace({ kind, format, requests, cut }: ReproduceResult["traces"][number]): string {
  return `${kind}, ${format}, ${cut ? "the first " : ""}${formatNumber(requests)} requests`;
}
