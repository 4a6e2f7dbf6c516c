import { Cause, DATA_WORDS, DramTable, defineLeveler, POISON_WORD, Status } from "chalco/firmware";

const LANE = 7;

/** Keeps the host's data in the backing store, and none in the PCM. Even pages move by the line, and odd ones whole. */
export default defineLeveler({
  name: "shelf",
  create(context) {
    const { clock, store, geometry } = context;
    const desk = new DramTable(context, "shelf.desk", geometry.linesPerPage * DATA_WORDS, Cause.leveling);
    const move = (way, page, line) =>
      clock.waitUntil(
        page % 2
          ? store[way](page, desk.region, 0, Cause.leveling, clock.now)
          : store[`${way}Line`](page, line, desk.region, line * DATA_WORDS, Cause.leveling, clock.now, LANE),
      );
    return {
      boot() {},
      read(page, line, into) {
        move("load", page, line);
        desk.load(line * DATA_WORDS, into, DATA_WORDS);
        into[POISON_WORD] = 0;
        return Status.ok;
      },
      write(page, line, from) {
        move("load", page, line);
        desk.store(line * DATA_WORDS, from, DATA_WORDS);
        move("save", page, line);
        return Status.ok;
      },
    };
  },
});
