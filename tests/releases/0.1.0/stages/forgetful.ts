import { defineLeveler, LINE_WORDS } from "chalco/firmware";

// Wrong on purpose: it keeps its key in SRAM alone, so a line reads wrongly after a power cut.
export default defineLeveler({
  name: "forgetful",
  create(context, frames) {
    const key = context.sram.words("forgetful.key", 1);
    const keyed = context.sram.words("forgetful.line", LINE_WORDS);
    return {
      boot() {},
      read(page, line, into) {
        const status = frames.read(page, line, into);
        if (into[1] !== 0) into[0] ^= key[0];
        return status;
      },
      write(page, line, from) {
        key[0] = 1;
        keyed.set(from);
        if (keyed[1] !== 0) keyed[0] ^= key[0];
        return frames.write(page, line, keyed);
      },
    };
  },
});
