import { type CommonFlags, checkInputs, printResult, withProgress } from "../../cli/command.js";
import { layersFromFlags } from "../../cli/setting-flags.js";
import { loadStages } from "../../rig/stages/load.js";
import { COMPARISONS } from "./comparisons.js";
import { lifetimeStudy } from "./study.js";

export async function lifetimeCommand(traces: readonly string[], flags: CommonFlags): Promise<void> {
  checkInputs(traces, flags);
  const lists = Object.entries(COMPARISONS).map(([stage, list]) => {
    const [first, ...others] = flags[stage as keyof typeof COMPARISONS]?.split(",") ?? [];
    return { stage, first, layer: { origin: `--${stage}`, settings: others.length > 0 ? { [list]: others } : {} } };
  });
  const firsts = Object.fromEntries(lists.map(({ stage, first }) => [stage, first]));
  const layers = [
    ...(await loadStages(await layersFromFlags({ ...flags, ...firsts }))),
    ...lists.map(({ layer }) => layer),
  ];
  const result = await withProgress("line writes", (onProgress) => lifetimeStudy(layers, { traces, onProgress }));
  await printResult(result, flags, () => import("./summary.js"));
}
