// Lists the mechanical bugs that can be planted in one compiled file of the firmware.
import { parseAst } from "rolldown/parseAst";
import type { ESTree } from "rolldown/utils";

export type Node = ESTree.Node;

export interface Mutation {
  readonly node: Node;
  /** Empty for a statement that is left out. */
  readonly replacement: string;
  /** It has the function and the code, and no line number, so it outlasts edits around it. */
  readonly name: string;
}

const OTHER_OPERATORS: Readonly<Record<string, readonly string[]>> = {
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

export function childrenOf(node: Node): Node[] {
  return Object.values(node)
    .flat()
    .filter((child) => typeof child?.type === "string");
}

function nameIn(node: Node | null | undefined): string | undefined {
  return node?.type === "Identifier" ? node.name : undefined;
}

export function mutationsOf(file: string, code: string): { tree: Node; mutations: Mutation[] } {
  const tree = parseAst(code);
  const textOf = ({ start, end }: Node): string => code.slice(start, end);
  const mutations: Mutation[] = [];
  const seen = new Map<string, number>();

  function add(node: Node, owner: string, shownIn: Node, replacement: string): void {
    const short = (text: string): string => text.replace(/\s+/g, " ").replaceAll("this.", "").replace(/;$/, "");
    // A bare number says too little of where it is.
    const shown = node.type === "Literal" ? shownIn : node;
    const after = code.slice(shown.start, node.start) + replacement + code.slice(node.end, shown.end);
    const name = `${file} ${owner}: ${short(textOf(shown))} => ${short(after) || "(nothing)"}`;
    const count = (seen.get(name) ?? 0) + 1;
    seen.set(name, count);
    mutations.push({ node, replacement, name: count > 1 ? `${name} #${count}` : name });
  }

  function visit(node: Node, parent: Node, owner: string, isInFunction: boolean): void {
    const key = "key" in node ? nameIn(node.key) : undefined;
    if (node.type === "TemplateLiteral" || key === "fields" || key === "entries") return;
    if (node.type === "CallExpression" && isOnlyObserved(node)) return;
    if (isInFunction) for (const replacement of replacementsOf(node, parent)) add(node, owner, parent, replacement);
    const name = node.type === "MethodDefinition" ? key : !isInFunction && "id" in node && nameIn(node.id);
    const inner = name ? (node.type === "MethodDefinition" ? `${owner}.${name}` : name) : owner;
    for (const child of childrenOf(node)) visit(child, node, inner, isInFunction || FUNCTIONS.includes(node.type));
  }

  function isOnlyObserved(call: ESTree.CallExpression): boolean {
    if (WAITS.test(textOf(call.callee))) return call.arguments[0].type !== "CallExpression";
    return ONLY_OBSERVED.test(textOf(call.callee)) || COUNTS.test(textOf(call));
  }

  function* replacementsOf(node: Node, parent: Node): Generator<string> {
    if (node.type === "BinaryExpression" || node.type === "LogicalExpression") {
      for (const operator of OTHER_OPERATORS[node.operator] ?? []) {
        const between = code.slice(node.left.end, node.right.start).replace(node.operator, operator);
        yield code.slice(node.start, node.left.end) + between + code.slice(node.right.start, node.end);
      }
    }
    if (node.type === "Literal" && typeof node.value === "number") yield `${node.value + 1}`;
    if (node.type === "Literal" && typeof node.value === "boolean") yield `${!node.value}`;
    const isChoice = parent.type === "IfStatement" || parent.type === "ConditionalExpression";
    if (isChoice && parent.test === node) yield* ["true", "false"];
    if (node.type === "ExpressionStatement" && canBeLeftOut(node.expression)) yield "";
  }

  /** A constructor that leaves a field unset fails at once, which says nothing of a campaign. */
  function canBeLeftOut(expression: Node): boolean {
    if (expression.type === "CallExpression") return expression.callee.type !== "Super" && !isOnlyObserved(expression);
    return !/^this\.\w+ =/.test(textOf(expression));
  }

  visit(tree, tree, "", false);
  return { tree, mutations };
}
