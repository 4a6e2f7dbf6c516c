import { factTable, proseTable } from "../../report/table.js";
import { type Claim, labelled, VERDICTS } from "./claim.js";
import { describeTrace, type ReproduceResult } from "./task.js";

export function summarize(result: ReproduceResult): string {
  return [
    inputs(result),
    ...result.papers.flatMap(({ subject, claims }) => [
      `${subject}\n${"=".repeat(subject.length)}`,
      ...claims.map(verdictOn),
    ]),
    totals(result),
  ].join("\n\n");
}

function totals({ tested, foregone }: ReproduceResult): string {
  const apart = `Counted apart, as arithmetic that no run can change: ${foregone.holds} holding and ${foregone.differs} differing.`;
  return [
    `Claims that hold: ${tested.holds}. That differ: ${tested.differs}. That cannot be checked: ${tested.unchecked}.`,
    ...(foregone.holds + foregone.differs > 0 ? [apart] : []),
    "--html and --json also give each claim's rule, method and measurements.",
  ].join("\n");
}

function inputs({ traces, skipped, seed }: ReproduceResult): string {
  return factTable([
    ...traces.map((trace) => ["Trace", `${trace.name}: ${describeTrace(trace)}`]),
    ...skipped.map(({ name, reason }) => ["Skipped", `${name}: ${reason}`]),
    ["Seed", `${seed}`],
  ]);
}

function verdictOn(claim: Claim): string {
  const { statement, paper, verdict, reason, foregone } = claim;
  const rows = [
    ["  Paper", paper],
    ["  Here", labelled(claim)],
    ["  Why", reason],
    ...(foregone ? [["  No test", foregone]] : []),
  ];
  return `${VERDICTS[verdict].toUpperCase()}: ${statement}\n${proseTable(rows)}`;
}
