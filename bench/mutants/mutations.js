// Lists the mechanical bugs that can be planted in one compiled file of the firmware.
import { parseAst } from "rolldown/parseAst";

const OTHER_OPERATORS = {
  "===": ["!=="],
  "!==": ["==="],
  "<": ["<="],
  "<=": ["<"],
  ">": [">="],
  ">=": [">"],
  "+": ["-"],
  "-": ["+"],
  "*": ["+"],
  "%": ["*"],
  "&": ["|"],
  "|": ["&"],
  "^": ["|"],
  "<<": [">>"],
  ">>": ["<<"],
  ">>>": ["<<"],
  "&&": ["||"],
  "||": ["&&"],
};

/** Calls that only count, take time or describe the hardware. Stress looks at none of that. */
const ONLY_OBSERVED = /(\.(spend|declareLoop|halt|took|enter|endChore)|^bitsFor)$/;
const COUNTS = /(\.add\(1\)|Bytes\.add\(.*\))$/s;
/** It only takes time too, unless its argument is a device call. */
const WAITS = /\.waitUntil$/;

const FUNCTIONS = ["FunctionDeclaration", "FunctionExpression", "ArrowFunctionExpression"];

export function childrenOf(node) {
  return Object.values(node)
    .flat()
    .filter((child) => typeof child?.type === "string");
}

/**
 * Returns the file's syntax tree, and each mutation as the `node` to replace, its `replacement`, and a `name`. The name
 * has the function and the code, and no line number, so it outlasts edits around it.
 */
export function mutationsOf(file, code) {
  const tree = parseAst(code);
  const textOf = ({ start, end }) => code.slice(start, end);
  const mutations = [];
  const seen = new Map();

  function add(node, owner, shownIn, replacement) {
    const short = (text) => text.replace(/\s+/g, " ").replaceAll("this.", "").replace(/;$/, "");
    // A bare number says too little of where it is.
    const shown = node.type === "Literal" ? shownIn : node;
    const after = code.slice(shown.start, node.start) + replacement + code.slice(node.end, shown.end);
    const name = `${file} ${owner}: ${short(textOf(shown))} => ${short(after) || "(nothing)"}`;
    seen.set(name, (seen.get(name) ?? 0) + 1);
    mutations.push({ node, replacement, name: seen.get(name) > 1 ? `${name} #${seen.get(name)}` : name });
  }

  function visit(node, parent, owner, isInFunction) {
    if (node.type === "TemplateLiteral" || node.key?.name === "fields" || node.key?.name === "entries") return;
    if (node.type === "CallExpression" && isOnlyObserved(node)) return;
    if (isInFunction) for (const replacement of replacementsOf(node, parent)) add(node, owner, parent, replacement);
    const name = node.type === "MethodDefinition" ? node.key.name : !isInFunction && node.id?.name;
    const inner = name ? (node.type === "MethodDefinition" ? `${owner}.${name}` : name) : owner;
    for (const child of childrenOf(node)) visit(child, node, inner, isInFunction || FUNCTIONS.includes(node.type));
  }

  function isOnlyObserved(call) {
    if (WAITS.test(textOf(call.callee))) return call.arguments[0].type !== "CallExpression";
    return ONLY_OBSERVED.test(textOf(call.callee)) || COUNTS.test(textOf(call));
  }

  function* replacementsOf(node, parent) {
    if (node.type === "BinaryExpression" || node.type === "LogicalExpression") {
      for (const operator of OTHER_OPERATORS[node.operator] ?? []) {
        const between = code.slice(node.left.end, node.right.start).replace(node.operator, operator);
        yield code.slice(node.start, node.left.end) + between + code.slice(node.right.start, node.end);
      }
    }
    if (node.type === "Literal" && typeof node.value === "number") yield `${node.value + 1}`;
    if (node.type === "Literal" && typeof node.value === "boolean") yield `${!node.value}`;
    const isCondition = parent.test === node && ["IfStatement", "ConditionalExpression"].includes(parent.type);
    if (isCondition) yield* ["true", "false"];
    if (node.type === "ExpressionStatement" && canBeLeftOut(node.expression)) yield "";
  }

  /** A constructor that leaves a field unset fails at once, which says nothing of a campaign. */
  function canBeLeftOut(expression) {
    if (expression.type === "CallExpression") return expression.callee.type !== "Super" && !isOnlyObserved(expression);
    return !/^this\.\w+ =/.test(textOf(expression));
  }

  visit(tree, undefined, "", false);
  return { tree, mutations };
}
