// A page's proxy traps, as operations of the gate. Nothing here reads or calls a privileged value itself.
import { malformed } from "../../../page-sdk/wire/decode.js";
import { UNDEFINED } from "../../../page-sdk/wire/encode.js";
import { deadObject } from "../../../page-sdk/wire/errors.js";
import type { Operation, Outcome, Reach } from "../../gate/operation.js";
import { check } from "../../policy/check.js";
import { permissionDenied } from "../../policy/deny.js";
import { hasMap, isList } from "../../policy/exposure.js";
import { admitArguments, receiverOf } from "./arguments.js";
import { type Draft, thrownBy } from "./draft.js";
import type { Link } from "./link.js";

const returns = (text: string | boolean): string => `["return",${text}]`;

/** Leaves the operation to the page's stand-in, and so to the page's own standard prototype. */
const FALL_THROUGH = returns('["stand-in",0]');

/** React, Vue and JSON probe any object for these, which is no sign of a forgotten map. */
const isProbe = (key: string): boolean => key.startsWith("__v_") || key === "$$typeof" || key === "toJSON";

const MOST_WARNINGS = 1024;
const warned = new Set<string>();

class Trap {
  readonly #link: Link;
  readonly #draft: Draft;
  readonly #reach: Reach;
  readonly #holder: object;

  constructor(link: Link, draft: Draft, reach: Reach) {
    this.#link = link;
    this.#draft = draft;
    this.#reach = reach;
    this.#holder = reach.value as object;
  }

  get(key: string): string {
    // Vue would otherwise put its own proxy around the wrapper.
    if (key === "__v_skip") return returns(true);
    if (isProbe(key) && !hasMap(this.#holder)) return FALL_THROUGH;
    const outcome = this.#run([key], { type: "get" });
    const { warning } = outcome;
    if (warning && !warned.has(warning) && warned.size < MOST_WARNINGS) {
      warned.add(warning);
      this.#link.run("warn", warning);
    }
    if (outcome.receiver) return this.#answer(outcome);
    return this.#isLength(key) ? returns(UNDEFINED) : FALL_THROUGH;
  }

  has(key: string): string {
    return this.#run([key], { type: "has" }).value ? returns(true) : FALL_THROUGH;
  }

  /** Always a data descriptor, so that no getter or setter is handed out. */
  describe(key: string): string {
    const holder = this.#holder;
    const outcome = this.#run([key], { type: hasMap(holder) || isList(holder) ? "get" : "has" });
    if (!outcome.receiver) return FALL_THROUGH;
    if (outcome.threw) return this.#answer(outcome);
    // The stand-in of an array has a `length`, whose attributes a proxy has to report.
    const fixed = this.#isLength(key);
    const writable =
      fixed || outcome.routes.some(({ cursor }) => check(cursor, "set", { holder, key }).effect === "allow");
    const enumerable = key !== "length" || !isList(holder);
    const descriptor = { value: outcome.value, writable, enumerable, configurable: !fixed };
    return returns(this.#draft.record(descriptor, outcome));
  }

  keys(): string {
    const keys = this.#run([], { type: "keys" }).value as string[];
    if (this.#isLength("length") && !keys.includes("length")) keys.push("length");
    return returns(`[${JSON.stringify(keys)}]`);
  }

  set(key: string, value: unknown): string {
    const cursors = this.#reach.routes.map((route) => route.cursor.step(key));
    const args = admitArguments(this.#link, this.#link.owner.view, [value], cursors, "set");
    return this.#done(this.#run([key], { type: "set", args }));
  }

  /** A definition is an assignment. The page never sets attributes, which would bind privileged code too. */
  define(key: string, descriptor: Record<string, unknown>): string {
    if (!("value" in descriptor) || (descriptor.configurable === false && !this.#isLength(key))) {
      throw permissionDenied(key);
    }
    if (descriptor.writable === false && this.#isLength(key)) throw permissionDenied(key);
    return this.set(key, descriptor.value);
  }

  remove(key: string): string {
    return this.#done(this.#run([key], { type: "remove" }));
  }

  call(type: "call" | "new", self: unknown, values: unknown[]): string {
    const link = this.#link;
    const reach = this.#reach;
    const hook = link.hooks.get(this.#holder);
    if (hook) {
      const answer = hook(values);
      return answer
        ? `["${answer[2] ? "throw" : "return"}",${this.#draft.value(answer[0], answer[1])}]`
        : returns(UNDEFINED);
    }
    const exporter = link.exporters.get(reach);
    const cursors = reach.routes.map((route) => route.cursor);
    const args = admitArguments(
      link,
      exporter ?? link.owner.view,
      values,
      cursors,
      "call",
      !!exporter,
      this.#holder,
    );
    const outcome = this.#run([], { type, args, receiver: receiverOf(link, reach, self, exporter) });
    if (!exporter) return this.#answer(outcome);
    const passage = { ...outcome, exporter };
    if (!outcome.threw) return returns(this.#draft.value(outcome.value, passage));
    return `["throw",${this.#draft.value(...thrownBy(exporter, outcome.value, passage))}]`;
  }

  #isLength(key: string): boolean {
    return key === "length" && Array.isArray(this.#holder);
  }

  #run(path: string[], operation: Operation): Outcome {
    return this.#link.gate.runSync(this.#reach, path, operation);
  }

  #answer(outcome: Outcome): string {
    return `["${outcome.threw ? "throw" : "return"}",${this.#draft.value(outcome.value, outcome)}]`;
  }

  #done(outcome: Outcome): string {
    return outcome.threw ? this.#answer(outcome) : returns(true);
  }
}

/** Answers `[trap, handle, first, second]`. */
export function runTrap(
  link: Link,
  draft: Draft,
  [name, id, firstNode, secondNode]: unknown[],
  parcels: readonly Event[],
  pay: () => void,
): string {
  const { incoming, gate } = link;
  // Read before anything can fail, so that the page's objects are counted and later released.
  const first =
    name === "construct" ? incoming.record(firstNode, parcels) : incoming.value(firstNode, parcels);
  const spreads = name === "apply" || name === "defineProperty";
  const second = spreads ? incoming.record(secondNode, parcels) : incoming.value(secondNode, parcels);
  const reach = id === 0 ? gate.roots : link.handles.get(id);
  // A promise's watch must not fail because of a busy page.
  if (name !== "has" || !link.hooks.has(reach.value as object)) pay();
  if (gate.isDead(reach)) throw deadObject();
  const trap = new Trap(link, draft, reach);

  if (name === "apply") return trap.call("call", first, Object.values(second as object));
  if (name === "construct") return trap.call("new", undefined, Object.values(first as object));
  if (name === "ownKeys") return trap.keys();
  if (name === "setPrototypeOf" || name === "preventExtensions") return returns(false);

  const reads = name === "get" || name === "has" || name === "getOwnPropertyDescriptor";
  if (typeof first === "symbol") {
    // No map can list a symbol.
    if (reads) return FALL_THROUGH;
    throw permissionDenied(first.toString());
  }
  if (typeof first !== "string") malformed("key");
  if (reads)
    return name === "get" ? trap.get(first) : name === "has" ? trap.has(first) : trap.describe(first);
  if (name === "set") return trap.set(first, second);
  if (name === "defineProperty") return trap.define(first, second as Record<string, unknown>);
  return name === "deleteProperty" ? trap.remove(first) : malformed("message");
}
