// Bundles a campaign with all the chosen mutants in it, each behind a switch.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { build, type Plugin } from "rolldown";
import { childrenOf, type Mutation, mutationsOf, type Node } from "./mutations.js";

const DIST = resolve(import.meta.dirname, "../../dist");
const FIRMWARE = join(DIST, "firmware");

/** These declare stages, check users' ones or serve a model, and are no part of a controller. */
const NOT_MUTATED = /(catalog|definition|index|settings|checked-code|survival)\.js$/;

/** Far more turns than any loop takes on the devices that stress draws. */
const MOST_TURNS = 20_000;
const LOOPS = ["ForStatement", "WhileStatement", "DoWhileStatement"];

/** What the bundle finds in `globalThis.mutants`. */
export interface Switches {
  /** By mutant: it acts only while this is 1. */
  readonly isOn: Uint8Array;
  /** By mutant: set to 1 whenever its code is reached. */
  readonly reached: Uint8Array;
  /** Each turn of a loop takes one from its only word. */
  readonly fuel: Int32Array;
}

export interface Sample {
  readonly count: number;
  readonly skip: number;
  readonly filter: RegExp;
}

export const hashOf = (text: string): string => createHash("sha256").update(text).digest("hex");

/**
 * Chooses `count` mutants after the first `skip`, by the hash of their names, so that an edit of the firmware leaves
 * most of the choice as it was. A mutant's number is its place in `names`.
 */
export async function buildWithMutants(
  output: string,
  { count, skip, filter }: Sample,
): Promise<{ names: string[]; allNames: string[] }> {
  const files = readdirSync(FIRMWARE, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".js") && !NOT_MUTATED.test(file))
    .sort()
    .map((file) => {
      const code = readFileSync(join(FIRMWARE, file), "utf8");
      return { path: join(FIRMWARE, file), code, ...mutationsOf(file.replaceAll("\\", "/").slice(0, -3), code) };
    });
  const all = files.flatMap(({ mutations }) => mutations);
  const chosen = all
    .filter(({ name }) => filter.test(name))
    .map((mutation) => ({ ...mutation, hash: hashOf(mutation.name) }))
    .sort((one, other) => (one.hash < other.hash ? -1 : 1))
    .slice(skip, skip + count)
    .map((mutation, id) => ({ ...mutation, id }));

  const plant: Plugin = {
    name: "plant-mutants",
    load(path) {
      const file = files.find((each) => each.path === path);
      return (
        file && `const { isOn: $isOn, reached: $reached, fuel: $fuel } = globalThis.mutants;\n${switched(file, chosen)}`
      );
    },
  };
  await build({
    input: join(DIST, "lab/studies/stress/campaign.js"),
    platform: "node",
    plugins: [plant],
    output: { file: output, format: "esm", codeSplitting: false },
  });
  return { names: chosen.map(({ name }) => name), allNames: all.map(({ name }) => name) };
}

function switched(
  { code, tree }: { code: string; tree: Node },
  chosen: readonly (Mutation & { id: number })[],
): string {
  function print(node: Node): string {
    let [text, at] = ["", node.start];
    for (const child of childrenOf(node).sort((one, other) => one.start - other.start)) {
      // A shorthand property has the same name twice.
      if (child.start < at) continue;
      const isLoopBody = LOOPS.includes(node.type) && "body" in node && child === node.body;
      const guard = `if (++$turns > ${MOST_TURNS} || --$fuel[0] < 0) throw new Error("a loop never ends");`;
      text += code.slice(at, child.start) + (isLoopBody ? `{ ${guard} ${print(child)} }` : print(child));
      at = child.end;
    }
    text += code.slice(at, node.end);
    for (const { id, replacement } of chosen.filter((mutation) => mutation.node === node)) {
      const isOn = `($reached[${id}] = 1, $isOn[${id}] === 1)`;
      text = replacement === "" ? `{ if (!${isOn}) ${text} }` : `(${isOn} ? (${replacement}) : (${text}))`;
    }
    return LOOPS.includes(node.type) ? `{ let $turns = 0; ${text} }` : text;
  }
  return print(tree);
}
