import { SHIPPED_DESIGNS } from "#dist/lab/config/design.js";
import { chalco, inTurn, report } from "./support.js";

const REQUESTS = 200_000;

export function rtl() {
  for (const design of SHIPPED_DESIGNS) {
    const flags = [
      `--requests=${REQUESTS}`,
      ...(design === "repram-read" ? ["--aged=average", "--capacity=256MiB"] : []),
    ];
    // The first use builds it.
    chalco("cosim", design, "--requests=1");
    const [beside, inPlace] = inTurn(
      3,
      () => chalco("cosim", design, ...flags),
      () => chalco("run", `--rtl=${design}`, "--no-baseline", ...flags),
    );
    const target = design === "secded" ? { atLeast: 20_000 } : {};
    report(`cosim ${design}`, REQUESTS / beside, "requests/s", target);
    report(`run --rtl ${design}`, REQUESTS / inPlace, "requests/s", target);
  }
}
