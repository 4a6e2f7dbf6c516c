import { formatAddress, formatCount, formatNumber, formatSize } from "../../base/units.js";
import { HEXADECIMAL_FIELDS } from "../../rig/faults/scenario-text.js";
import { FAILURE_KINDS } from "./failure.js";
import { stepsOf } from "./scenarios.js";
import type { StressResult } from "./study.js";
import type { Step } from "./trial.js";

// What the summary and the page both say.

const MOST_STEPS_SHOWN = 30;
const MOST_EARLIER_FAULTS = 10;

export function countFailedRuns(result: StressResult): number {
  return FAILURE_KINDS.reduce((sum, kind) => sum + result[kind], 0);
}

export function describeSeeds({ seeds: { first, last } }: StressResult): string {
  return first === last ? `seed ${first}` : `seeds ${first} to ${last}`;
}

/** The first failure in one sentence, with a count of the others. */
export function describeFailure(result: StressResult): string {
  const [{ seed, message }] = result.failures;
  const others = countFailedRuns(result) - 1;
  const more = others === 0 ? "" : ` (and ${formatNumber(others)} more of the ${formatCount(result.runs, "run")})`;
  return `The run with seed ${seed} failed: ${message}${more}`;
}

/** The shrunk failure: its device, its steps in order, what goes wrong, and how to see that again. */
export function describeShrunk({ message, scenario, command }: NonNullable<StressResult["shrunk"]>): string {
  const { scheme, leveler, sparing, aged, capacity, pcm } = scenario.settings as unknown as StressResult["config"];
  const steps = stepsOf(scenario);
  const earlier = steps.slice(0, -MOST_STEPS_SHOWN);
  // The cause is often a fault that was set long before the end.
  const faults = earlier.filter((step) => "fault" in step).slice(-MOST_EARLIER_FAULTS);
  const among = faults.length > 0 ? `, with ${faults.length === 1 ? "this fault" : "these faults"} among them` : "";
  return [
    `Device: ${scheme}, leveler ${leveler}, ${sparing}, ${aged}, ${formatSize(capacity)} in pages of ${formatSize(pcm.pageSize)}${scenario.timed ? ", timed" : ""}`,
    `Shrunk to ${formatCount(steps.length, "step")}:`,
    ...(earlier.length > 0 ? [`  (${formatCount(earlier.length, "earlier step")}${among})`] : []),
    ...faults.map((step) => `    ${describeStep(step)}`),
    ...steps.slice(-MOST_STEPS_SHOWN).map((step) => `  ${describeStep(step)}`),
    `Then: ${message}`,
    ...(command === undefined ? [] : [`Replay it with: ${command}`]),
  ].join("\n");
}

function describeStep(step: Step): string {
  const { at, ...fields } = step as Record<string, unknown>;
  const show = (name: string, value: unknown): unknown =>
    HEXADECIMAL_FIELDS.includes(name) ? formatAddress(value as number) : Array.isArray(value) ? `[${value}]` : value;
  return Object.entries(fields)
    .map(([name, value]) => (name === "fault" ? value : `${name} ${show(name, value)}`))
    .join(", ");
}
