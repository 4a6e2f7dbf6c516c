import { Cause, DramTable, defineSparing, LINE_WORDS, NONE, Status } from "chalco/firmware";

/** Tries once to replace a failed page. While one has failed and is not replaced, the device is read-only. */
export default defineSparing({
  name: "one-try",
  create(context, protection) {
    const { clock, geometry, transaction } = context;
    const { frames, sparePages } = context.settings.layout;
    // Each frame's page, and then the next spare. A word is XORed with its place, since DRAM starts as zeros.
    const map = new DramTable(context, "oneTry.map", frames + 1, Cause.sparing);
    const buffer = context.sram.words("oneTry.buffer", LINE_WORDS);
    const replacements = context.monitor.counter("sparing.replacements");
    const hasFailed = () => protection.failedPage() !== NONE;

    function replace(frame, page) {
      const spare = map.get(frames) ^ frames;
      const recycled = protection.recycledPage();
      if (recycled !== NONE) protection.claim(recycled);
      else if (spare === frames + sparePages) return;
      const target = recycled === NONE ? spare : recycled;
      for (let line = 0; line < geometry.linesPerPage; line++) {
        protection.read(page, line, buffer);
        if (protection.write(target, line, buffer) === Status.pageFailed) return;
      }
      transaction.stage(map, frame, target ^ frame);
      transaction.stage(map, frames, (recycled === NONE ? spare + 1 : spare) ^ frames);
      transaction.commit();
      protection.release(page);
      replacements.add(1);
    }

    return {
      get isReadOnly() {
        return hasFailed();
      },
      boot() {},
      read: (frame, line, into) => protection.read(map.get(frame) ^ frame, line, into),
      write(frame, line, from) {
        if (hasFailed()) return Status.readOnly;
        const page = map.get(frame) ^ frame;
        if (protection.write(page, line, from) === Status.pageFailed) {
          const outer = clock.beginChore(Cause.sparing);
          replace(frame, page);
          clock.endChore(outer);
        }
        return hasFailed() ? Status.readOnly : Status.ok;
      },
    };
  },
});
