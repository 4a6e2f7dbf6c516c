// Makes the manual's page of diagrams from `chalco describe`. Run by itself, it writes the page.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { LEVELERS, SCHEMES } from "#dist/firmware/catalog.js";
import { resolveConfig } from "#dist/lab/config/resolve.js";
import { describeController } from "#dist/lab/studies/describe/study.js";

export const MANUAL_PAGE = "docs/machines.md";

const JOBS: Record<string, string> = {
  verify: "Programs a line, reads it back and retries.",
  codedRead: "Reads a line under a line code.",
  codedWrite: "Writes a line under `fail-stop`, `secded`, `ecp`, `coset` and any line code of yours.",
  lookup: "Asks the fault filter, the mapping caches and the service routine.",
  parityBuffer: "Spills and fetches parity pages.",
  parityLines: "Spills and fetches lines of parity, under `repram.parityByLine`.",
  groupRead: "Fetches a group and rebuilds faulty bytes.",
  lineWrite: "A RePRAM write: alone, in a parity group or in a mirrored pair.",
  recycler: "Evacuates, tests, matches and groups pages.",
  retirement: "Moves a frame to a spare, or turns the device read-only.",
  "leveling.chunkMover": "DSA's moves.",
  "leveling.swapper": "The moves of `segment-swap` and `page-swap`.",
  "leveling.gapMover": "Start-Gap's move.",
};

const INTRODUCTION = `# State machines

What steps does the controller go through? Each part of the firmware is declared as a table of state, event, next state
and action. That table is what runs, and [\`chalco describe\`](hardware.md) draws it, for your own stages too:

\`\`\`sh
chalco describe --scheme secded --leveler start-gap
\`\`\`

\`\`\`\`text
...
Machine verify
\`\`\`mermaid
stateDiagram-v2
  [*] --> idle
  idle --> verifying: write
  verifying --> idle: accepted
  verifying --> verifying: mismatch
  verifying --> idle: rejected
\`\`\`
...
\`\`\`\`

Each arrow is a row of the table, labelled with its event. This machine verifies a write, and tries again on a mismatch
until the line is accepted or rejected. Each machine also has an \`error\` state, to which any event with no arrow leads.

Below are the machines of all built-in stages, which [protection](protection.md) and [leveling](leveling.md) describe. In
a clone, \`npm run diagrams\` renews this page.
`;

export function machinesPage(): string {
  const choices = [
    ...Object.keys(SCHEMES).map((scheme) => ({ scheme })),
    ...Object.keys(LEVELERS).map((leveler) => ({ leveler })),
    { "repram.parityByLine.enabled": true },
  ];
  const machines = choices.flatMap(
    (choice) =>
      describeController(resolveConfig([{ origin: MANUAL_PAGE, settings: { capacity: "1MiB", ...choice } }])).machines,
  );
  const diagrams = new Map(machines.map(({ name, mermaid }) => [name, mermaid]));
  const sections = [...diagrams].map(([name, mermaid]) => {
    if (!JOBS[name]) throw new Error(`say what the machine ${name} does in scripts/machines-page.ts`);
    return `## ${name}\n\n${JOBS[name]}\n\n\`\`\`mermaid\n${mermaid}\n\`\`\`\n`;
  });
  return [INTRODUCTION, ...sections].join("\n");
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(MANUAL_PAGE, machinesPage());
