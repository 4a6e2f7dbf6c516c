import { Cause, DramTable, Status } from "chalco/firmware";
import { describe, expect, test } from "vitest";
import complement from "../../../examples/complement-scheme.js";
import freeP from "../../../examples/free-p.js";
import partitionInvert from "../../support/partition-invert.js";
import { differenceFromReplay, SMALL, study, wrapped } from "../../support/scheme-lives.js";

test.each([complement, freeP, partitionInvert])("$name is within 5% of replay", async (scheme) => {
  expect(await differenceFromReplay(scheme, { capacity: "2KiB", "cells.meanEndurance": 600 })).toBeLessThan(0.05);
});

test("a reserved line that all of a page's writes share wears out first, as in replay", async () => {
  const logging = wrapped(
    "secded",
    ({ settings: { layout } }, inner) => ({
      write(page, line, from) {
        const status = inner.write(page, line, from);
        const log = layout.frames + layout.sparePages + page;
        if (status !== Status.ok || inner.write(log, 0, from) === Status.ok) return status;
        inner.release(log);
        return Status.pageWanted;
      },
    }),
    { reservedPages: (_, { pages }) => pages },
  );
  expect(await differenceFromReplay(logging, { "cells.meanEndurance": 4000 })).toBeLessThan(0.05);
});

describe("what skipping cannot follow", () => {
  const counting = (act) =>
    wrapped("secded", (context, inner) => {
      const writes = new DramTable(context, "writes", context.geometry.pages, Cause.ecc);
      return {
        write(page, line, from) {
          writes.set(page, writes.get(page) + 1);
          return act(writes.get(page), inner, page, line, from);
        },
      };
    });

  test("a page that retires on a count of writes gives a warning, and only bounds", async () => {
    const retiring = counting((count, inner, ...write) => (count > 1000 ? Status.pageWanted : inner.write(...write)));
    const { warnings, range, replayCheck } = await study(retiring, { ...SMALL, "cells.meanEndurance": 1e8 });
    expect(replayCheck.difference).toBeGreaterThan(1);
    expect(warnings).toContainEqual(expect.stringMatching(/longer than a short replay.*--method replay/));
    expect(range.whyOnlyBounds).toBeDefined();
  });

  test("writes that go elsewhere each time are refused", async () => {
    let turn = 0;
    const wandering = wrapped("secded", (_, inner) => ({
      write: (page, _line, from) => inner.write(page, turn++ % 3, from),
    }));
    await expect(study(wandering, { ...SMALL, "cells.meanEndurance": 1e8 })).rejects.toThrow("--method replay");
  });
});

test("a sample gets its share of a reservation, whether that is fixed or grows with the device", async () => {
  const reserveOfSample = async (reservedPages) => {
    const settings = {
      ...SMALL,
      capacity: "64KiB",
      "pcm.pageSize": 64,
      "cells.meanEndurance": 50,
      sparePages: 0,
      "lifetime.samplePages": 256,
    };
    return (await study(wrapped("fail-stop", undefined, { reservedPages }), settings)).sample.pages - 256;
  };
  expect(await reserveOfSample(() => 100)).toBe(25);
  expect(await reserveOfSample((_, { pages }) => pages + 3)).toBe(259);
});
