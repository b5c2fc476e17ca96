// Checks a method's arguments with the author's own schemas. It decides nothing: the gate has allowed the call.
import { bodyOf, formsWithCaller, withCaller } from "../gate/parts/caller.js";

interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

type Checked =
  { readonly value: unknown; readonly issues?: undefined } | { readonly issues: readonly Issue[] };

/** The part of Standard Schema 1 that is used here. */
interface Schema {
  readonly "~standard": {
    readonly validate: (value: unknown) => Checked | Promise<Checked>;
    readonly types?: { readonly input: unknown; readonly output: unknown } | undefined;
  };
}

type Sides<Schemas extends readonly Schema[], Side extends "input" | "output"> = {
  -readonly [Index in keyof Schemas]: NonNullable<Schemas[Index]["~standard"]["types"]>[Side];
};

/** The last arguments may be left out if their schemas take `undefined`. */
type Optional<Args extends unknown[]> = Args extends [...infer First, infer Last]
  ? undefined extends Last
    ? Optional<First> | Args
    : Args
  : Args;

type Method = (...args: unknown[]) => unknown;

function outputOf(checked: Checked, index: number): unknown {
  if (!checked.issues) return checked.value;
  const [issue] = checked.issues;
  const keys = Array.from(issue?.path ?? [], (step) => String(typeof step === "object" ? step.key : step));
  const where = keys.length > 0 ? ` at ${keys.join(".")}` : "";
  throw new TypeError(
    `Argument ${index + 1} is invalid${where}: ${issue?.message ?? "its schema refuses it"}`,
  );
}

const isPending = (checked: Checked | Promise<Checked>): checked is Promise<Checked> => "then" in checked;

/** The first `trusted` arguments are not the page's, and have no schema. */
function checking(schemas: readonly Schema[], method: object, trusted: number): Method {
  return function (this: unknown, ...args) {
    const run = (all: Checked[]): unknown =>
      Reflect.apply(method as Method, this, [...args.slice(0, trusted), ...all.map(outputOf)]);
    const results = schemas.map((schema, index) => schema["~standard"].validate(args[trusted + index]));
    return results.some(isPending) ? Promise.all(results).then(run) : run(results as Checked[]);
  };
}

/**
 * Makes a method that checks each argument with a Standard Schema, and gets what the schemas output.
 * A refusal is a TypeError, and the method does not run. Further arguments are not passed on.
 */
export function withArgs<const Schemas extends readonly Schema[], Result, This = unknown>(
  schemas: Schemas,
  method: (this: This, ...args: Sides<Schemas, "output">) => Result,
): (...args: Optional<Sides<Schemas, "input">>) => Result {
  const list: unknown = schemas;
  if (!Array.isArray(list) || typeof method !== "function") {
    throw new TypeError("withArgs() needs a list of schemas and a function");
  }
  const own = [...schemas];
  const wrong = own.findIndex((schema) => typeof schema?.["~standard"]?.validate !== "function");
  if (wrong >= 0) throw new TypeError(`withArgs() needs a Standard Schema for argument ${wrong + 1}`);

  const body = bodyOf(method);
  if (body !== method) return withCaller(checking(own, body, 1)) as () => Result;
  const checked = checking(own, method, 0);
  formsWithCaller.set(checked, checking(own, method, 1));
  return checked as () => Result;
}
