import { defineScheme } from "chalco/firmware";
import { SCHEMES } from "../../firmware/catalog.js";
import { lifetimeStudy } from "../../lab/studies/lifetime/study.js";
import { layersWith } from "./own-stages.js";

export const SMALL = { capacity: "4KiB", "pcm.pageSize": 256, sparePages: 1, "cells.meanEndurance": 800 };

export const study = (scheme, settings, traces) =>
  lifetimeStudy(
    typeof scheme === "string" ? [{ origin: "test", settings: { scheme, ...settings } }] : layersWith(scheme, settings),
    { traces },
  );

export async function differenceFromReplay(scheme, settings, traces) {
  const [skipped, replayed] = await Promise.all(
    ["firmware", "replay"].map((method) => study(scheme, { ...SMALL, ...settings, "lifetime.method": method }, traces)),
  );
  return Math.abs(skipped.normalizedLifetime / replayed.normalizedLifetime - 1);
}

/** A built-in scheme as a user's, with what `change` gives in place of its methods. */
export const wrapped = (name, change = () => ({}), definition = {}) =>
  defineScheme({
    name: "wrapped",
    ...definition,
    create(context) {
      const inner = SCHEMES[name].create(context);
      const methods = ["boot", "read", "write", "failedPage", "release", "recycledPage", "claim"];
      return {
        ...Object.fromEntries(methods.map((each) => [each, inner[each].bind(inner)])),
        ...change(context, inner),
      };
    },
  });
