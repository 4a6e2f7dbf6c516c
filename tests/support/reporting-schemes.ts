import { Cause, CELL_WORDS, DATA_WORDS, defineScheme, NONE, Part, Status } from "chalco/firmware";
import { RetiringScheme } from "../../firmware/protection/retiring.js";

/** The bare device, but for what `change` gives in place of its methods. It gets those that it replaces. */
export const schemeWith = (change, definition = {}) =>
  defineScheme({
    name: "mine",
    verifies: false,
    ...definition,
    create(context) {
      const { clock, pcm, sram } = context;
      const cells = sram.words("cells", CELL_WORDS);
      const bare = {
        boot() {},
        read(page, line, into) {
          clock.waitUntil(pcm.read(page, line, cells, Cause.pcmRead, clock.now));
          into.set(cells.subarray(0, DATA_WORDS));
          return Status.ok;
        },
        write(page, line, from) {
          cells.set(from.subarray(0, DATA_WORDS));
          clock.waitUntil(pcm.program(page, line, cells, Part.data, Cause.pcmWrite, clock.now));
          return Status.ok;
        },
        failedPage: () => NONE,
        release() {},
        recycledPage: () => NONE,
        claim() {},
      };
      return { ...bare, ...change(context, bare, cells) };
    },
  });

/** A user's scheme that gives a page up when `code` cannot hold a line of it. */
export const schemeOfCode = (code, definition = {}, watch = (_context, scheme) => scheme) =>
  defineScheme({ name: "mine", ...definition, create: (context) => watch(context, new RetiringScheme(context, code)) });
