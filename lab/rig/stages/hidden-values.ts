import { type Runtime, Session } from "node:inspector";
import { runInThisContext } from "node:vm";

export type Member = readonly [name: string, value: unknown];

/** V8's own form of a function's scopes, from the innermost to the global one. */
type Scopes = ArrayLike<{ readonly description: string; readonly object: Readonly<Record<string, unknown>> }>;

interface Properties {
  readonly internalProperties?: readonly Runtime.InternalPropertyDescriptor[];
  readonly privateProperties?: readonly Runtime.InternalPropertyDescriptor[];
}

const GROUP = "chalco";
const BOUND_PARTS = ["[[TargetFunction]]", "[[BoundThis]]", "[[BoundArgs]]"];

/** Reads what the language hides and a debugger can see: the variables around a function, and private `#` fields. */
export class HiddenValues {
  private readonly session = new Session();
  /** Values pass between the program and the inspector through this. */
  private readonly hatch: { value?: unknown } = {};
  private readonly hatchId: string | undefined;
  private readonly scriptsOfNode = new Set<string>();

  constructor() {
    this.session.connect();
    this.session.on("Debugger.scriptParsed", ({ params }) => {
      if (params.url.startsWith("node:")) this.scriptsOfNode.add(params.scriptId);
    });
    this.post("Debugger.enable");
    this.post("Debugger.disable");
    // A test runner may give this module a global object other than the one that the inspector sees.
    const global: Record<string, unknown> = runInThisContext("globalThis");
    global.chalcoHatch = this.hatch;
    this.hatchId = this.post<Runtime.EvaluateReturnType>("Runtime.evaluate", {
      expression: "chalcoHatch",
    }).result.objectId;
    delete global.chalcoHatch;
  }

  /** Those of `names` that are variables around a function, or the parts of a bound one. Node's own have none. */
  variables(owner: object, names: ReadonlySet<string>): Member[] {
    return this.read(owner, ({ internalProperties = [] }) => {
      const internal = (name: string): Runtime.RemoteObject | undefined =>
        internalProperties.find((property) => property.name === name)?.value;
      if (internal(BOUND_PARTS[0])) return BOUND_PARTS.map((part) => [part, this.fetch(internal(part))]);
      if (this.scriptsOfNode.has(internal("[[FunctionLocation]]")?.value?.scriptId)) return [];
      const scopes = Array.from((this.fetch(internal("[[Scopes]]")) ?? []) as Scopes);
      return [...names].flatMap((name): Member[] => {
        const scope = scopes.find(({ description, object }) => description !== "Global" && Object.hasOwn(object, name));
        return scope ? [[name, scope.object[name]]] : [];
      });
    });
  }

  privateFields(owner: object): Member[] {
    return this.read(owner, ({ privateProperties = [] }) =>
      privateProperties.map(({ name, value }) => [name, this.fetch(value)]),
    );
  }

  close(): void {
    this.session.disconnect();
  }

  private read(owner: object, membersOf: (properties: Properties) => Member[]): Member[] {
    this.hatch.value = owner;
    const { objectId } = this.callOnHatch("function () { return this.value; }");
    const members = membersOf(this.post("Runtime.getProperties", { objectId, ownProperties: true }));
    this.post("Runtime.releaseObjectGroup", { objectGroup: GROUP });
    return members;
  }

  private fetch(remote: Runtime.RemoteObject | undefined): unknown {
    const { objectId, unserializableValue, value } = remote ?? {};
    if (objectId === undefined) return unserializableValue ?? value;
    this.callOnHatch("function (value) { this.value = value; }", [{ objectId }]);
    return this.hatch.value;
  }

  private callOnHatch(functionDeclaration: string, values: Runtime.CallArgument[] = []): Runtime.RemoteObject {
    const call = { objectId: this.hatchId, functionDeclaration, arguments: values, objectGroup: GROUP };
    return this.post<Runtime.CallFunctionOnReturnType>("Runtime.callFunctionOn", call).result;
  }

  /** A session with its own thread answers before `post` returns. */
  private post<Answer>(method: string, parameters: object = {}): Answer {
    let outcome: { error: Error | null; answer?: object } = { error: new Error(`no answer to ${method}`) };
    this.session.post(method, parameters, (error, answer) => {
      outcome = { error, answer };
    });
    if (outcome.error) throw outcome.error;
    return outcome.answer as Answer;
  }
}
