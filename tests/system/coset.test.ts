import { describe, expect, test } from "vitest";
import { defineLineCode } from "../../firmware/index.js";
import { CosetCode } from "../../firmware/protection/codes/coset/coset.js";
import { conformanceChecks } from "../../lab/conformance.js";
import { chalco } from "../support/cli.js";

describe("coset as a user's line code", () => {
  const stage = defineLineCode({ name: "own-coset", wear: "flips", create: (context) => new CosetCode(context) });
  for (const { name, run } of conformanceChecks(stage)) test(name, run);
});

test("coset outlives ecp by more than 1.6 times, with every write made", () => {
  const [ecp, coset] = ["ecp", "coset"].map((scheme) => {
    const flags = ["--method=replay", "--capacity=32KiB", "--spares=0", "--endurance=600", `--scheme=${scheme}`];
    return JSON.parse(chalco(["lifetime", ...flags, "--json"]).stdout).end.writes;
  });
  expect(coset / ecp).toBeGreaterThan(1.6);
});
