import { Composer, type CST, type Document, Lexer, LineCounter, Parser } from "yaml";
import { InputError } from "../input-error.js";
import { formatNumber } from "../units.js";

const MAX_DEPTH = 32;
/** Looking for a repeated name takes the square of this. */
const MAX_NAMES_IN_GROUP = 1000;
/** Each use of an alias counts for as many as there are within it, so a few lines cannot stand for billions. */
const MAX_ALIAS_USES = 1000;

/**
 * Parses YAML, or JSON, which is a part of it. `name` stands for the text in the message if it is neither.
 * `tidy` may change the document before its value is taken.
 */
export function parseYaml(
  text: string,
  name: string,
  lines = new LineCounter(),
  tidy?: (document: Document) => void,
): { document: Document; value: unknown } {
  const refuse = (offset: number, problem: string): never => {
    throw new InputError(`${name}, line ${lines.linePos(offset).line}: ${problem}`);
  };
  const source = asTyped(text);
  const composer = new Composer({ logLevel: "error", merge: true });
  const [document, second] = composer.compose(boundedTokens(source, lines, refuse), true, source.length);
  const [error] = document.errors;
  if (error) {
    const tab = /^ *\t[ \t]*[^\s#]/m.exec(text);
    if (tab && /^ +[^\s#]/m.test(text) && !/^\s*[{[]/.test(source)) {
      const line = text.slice(0, tab.index).split("\n").length;
      throw new InputError(
        `${name}, line ${line}: a tab indents this line and spaces indent others; use spaces for all`,
      );
    }
    const { line, col } = lines.linePos(error.pos[0]);
    throw new InputError(`${name}: not valid YAML or JSON: ${error.message} at line ${line}, column ${col}`);
  }
  if (second?.toString().replaceAll("---", "").trim()) refuse(second.range[0], "a second document starts here");
  tidy?.(document);
  try {
    return { document, value: document.toJS({ maxAliasCount: MAX_ALIAS_USES }) };
  } catch (failure) {
    const { message } = failure as Error;
    const problem = message.startsWith("Excessive alias")
      ? `an alias is used more than ${formatNumber(MAX_ALIAS_USES)} times, the limit`
      : `not valid YAML or JSON: ${message}`;
    throw new InputError(`${name}: ${problem}`);
  }
}

/** Undoes what editors and web pages do to a text, none of which a setting can mean. Lines keep their numbers. */
function asTyped(text: string): string {
  return text
    .replace(/[\u00a0\u202f]/g, " ")
    .replace(/[\ufeff\u200b]/g, "")
    .replace(/[“”]/g, '"')
    .replace(/^[ \t]+/gm, (indent) => indent.replaceAll("\t", "        "))
    .replace(/^ *(\/\/|;|```).*/gm, "")
    .replace(/^([^"'#;\n]*)[ \t];.*/gm, "$1");
}

/** Checks the limits while the text is parsed, which is before anything recurses into it. */
function* boundedTokens(
  source: string,
  lines: LineCounter,
  refuse: (offset: number, problem: string) => never,
): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(source)) {
    yield* parser.next(lexeme);
    // The document and a value being read are on the stack too.
    if (parser.stack.length > MAX_DEPTH + 2) refuse(parser.offset, `nested more than ${MAX_DEPTH} deep, the limit`);
    if (parser.stack.some(isLargeGroup))
      refuse(parser.offset, `a group has more than ${formatNumber(MAX_NAMES_IN_GROUP)} names, the limit`);
  }
  yield* parser.end();
}

function isLargeGroup(token: CST.Token): boolean {
  const isGroup = token.type === "block-map" || (token.type === "flow-collection" && token.start.source === "{");
  return isGroup && token.items.length > MAX_NAMES_IN_GROUP;
}
