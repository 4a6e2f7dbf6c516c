import { need } from "../../base/input-error.js";
import { formatNumber, listChoices } from "../../base/units.js";
import { resolveConfig } from "../../config/resolve.js";
import { type ResultHeader, resultHeader } from "../../config/result-header.js";
import type { CommandJob, Finding } from "../definition.js";
import { type Claim, countVerdicts, type Verdict } from "./claim.js";
import { Context } from "./context.js";
import { type Corpus, gatherTraces } from "./corpus.js";
import { REBUILT_DATA } from "./papers/repram-overhead.js";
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

type ReproduceJob = CommandJob<{ traces?: string; paper?: string }>;

/** Reruns the papers' studies, and judges each claim by what is measured. Of the configuration, only the seed counts. */
export async function perform({ layers, flags, follow, shell }: ReproduceJob): Promise<Finding<ReproduceResult>> {
  const config = resolveConfig(layers);
  const wanted = flags.paper?.split(",").map((name) => name.trim()) ?? Object.keys(PAPERS);
  const unknown = wanted.find((name) => !Object.hasOwn(PAPERS, name));
  need(unknown === undefined, `--paper must be ${listChoices(Object.keys(PAPERS))}, not "${unknown}"`);
  const chosen = Object.entries(PAPERS).filter(([name]) => wanted.includes(name));
  const corpus = await gatherTraces(flags.traces, config);

  const steps = chosen.flatMap(([, { studies }]) => studies);
  const papers: ReproduceResult["papers"] = [];
  for (const [name, { subject, studies }] of chosen) {
    const claims: Claim[] = [];
    for (const study of studies) {
      shell.warn(`study ${steps.indexOf(study) + 1} of ${steps.length}: ${study.title}`);
      claims.push(...(await follow("done", (onProgress) => study.run(new Context(config.seed, corpus, onProgress)))));
    }
    papers.push({ name, subject, claims });
  }

  const all = papers.flatMap(({ claims }) => claims);
  const result: ReproduceResult = {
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
  // To differ from a paper is a finding, but to read wrong data is a failure.
  const isWrong = all.some(({ id, verdict }) => id === REBUILT_DATA && verdict === "differs");
  return { result, failure: isWrong ? "a read gave wrong data" : undefined };
}

export function describeTrace({ kind, format, requests, cut }: ReproduceResult["traces"][number]): string {
  return `${kind}, ${format}, ${cut ? "the first " : ""}${formatNumber(requests)} requests`;
}
