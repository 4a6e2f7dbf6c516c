// A bundler plugin that turns the methods of some classes into closures, one for each object. While a closure is the
// only one of its kind, V8 compiles it for that very object, and folds its fixed fields and arrays into constants.
import { parseAst } from "rolldown/parseAst";
import { Visitor } from "rolldown/utils";

/** On the way of every request, with one object each in a run. None may be extended: a closure cannot be overridden. */
const CLASSES = new Set(
  `Simulation HostRequests ReadChecker Requester LineWalk TraceReader
  Emulator EmulatedPcm EmulatedDram EmulatedBackingStore CellArray DramChannel RequestClock
  Dsa ChunkMap RecentSegments FrameLines PoisonKeeper Trellis CodedLines Verifier WriteJournal
  RepramScheme Pages PageLookup Directory LineWriter GroupReader MarkedLines ParityBuffer`.split(/\s+/),
);

const unseen = new Set(CLASSES);

export const bindMethods = {
  name: "bind-methods",
  transform(code, id) {
    if (id.includes("node_modules")) return undefined;
    const edits = [];
    new Visitor({
      ClassDeclaration({ id, superClass, body }) {
        if (CLASSES.has(superClass?.name)) throw new Error(`${id.name} extends ${superClass.name}`);
        if (!CLASSES.has(id.name)) return;
        unseen.delete(id.name);
        for (const { kind, static: isStatic, key, value } of body.body) {
          if (kind !== "method" || isStatic || value.async || value.generator) continue;
          edits.push([key.end, " = "], [value.body.start, "=> "], [value.end, ";"]);
        }
      },
    }).visit(parseAst(code));
    return edits.reduceRight((text, [at, put]) => text.slice(0, at) + put + text.slice(at), code);
  },
  generateBundle() {
    if (unseen.size > 0) throw new Error(`there is no class ${[...unseen].join(" or ")}`);
  },
};
