// A page's proxy traps, as operations of the gate. Nothing here reads or calls a privileged value itself.
import { malformed } from "../../../page-sdk/wire/decode.js";
import { UNDEFINED } from "../../../page-sdk/wire/primitives.js";
import { deadObject } from "../../../page-sdk/wire/errors.js";
import type { Operation, Outcome, Target } from "../../gate/parts/operation.js";
import { markSentBack } from "../../gate/parts/sent-back.js";
import { check } from "../../policy/check.js";
import { permissionDenied } from "../../policy/deny.js";
import { hasMap, isList } from "../../policy/exposure.js";
import { LocalArguments, vet } from "./arguments.js";
import { exporters } from "./draft.js";
import { hookOf } from "./hooks.js";
import { type Incoming, SentBack } from "./incoming.js";
import { type PageLink, thrownBy } from "./page-value.js";
import { type Answer, PLAIN, type Viewer, type Writer } from "./passage.js";
import { runExport } from "./running.js";

/** What a trap needs of its link. */
export interface TrapLink extends PageLink {
  readonly incoming: Incoming;
  readonly owner: { readonly links: Iterable<PageLink>; readonly view: Viewer };
}

const returns = (text: string | boolean): string => `["return",${text}]`;

/** Leaves the operation to the page's stand-in, and so to the page's own standard prototype. */
const FALL_THROUGH = returns('["stand-in",0]');

/** React, Vue and JSON probe any object for these, which is no sign of a forgotten map. */
const isProbe = (key: string): boolean => key.startsWith("__v_") || key === "$$typeof" || key === "toJSON";

const MOST_WARNINGS = 1024;
const warned = new Set<string>();

class Trap {
  readonly #link: TrapLink;
  readonly #draft: Writer;
  readonly #target: Target;
  readonly #holder: object;

  constructor(link: TrapLink, draft: Writer, target: Target) {
    this.#link = link;
    this.#draft = draft;
    this.#target = target;
    this.#holder = target.value as object;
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
    const { terms } = this.#link.holdings.gate;
    const writable =
      fixed ||
      outcome.trails.some(
        (trail) => check(trail.under(terms).cursor, "set", { holder, key }).effect === "allow",
      );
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
    const { links, view } = this.#link.owner;
    const args = new LocalArguments(this.#link, view, [vet(value, links)]);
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
    const hook = hookOf(this.#holder);
    if (hook) return this.#reply(hook(values) ?? [undefined, PLAIN]);
    const exporter = exporters.get(this.#target);
    if (exporter) return this.#callExported(exporter, type, self, values);

    const { links, view } = this.#link.owner;
    const args = new LocalArguments(
      this.#link,
      view,
      values.map((value) => vet(value, links)),
    );
    // Anything but a wrapper is ignored: `this` is never an object that the page made.
    const wrapper = self instanceof SentBack && !self.isRoot ? self.handle : undefined;
    if (wrapper && wrapper.value !== this.#target.receiver) markSentBack(wrapper.value);
    const outcome = this.#run([], { type, args, self: wrapper });
    args.ended(outcome);
    return this.#answer(outcome);
  }

  /** As in Firefox, an exported function gets whatever `this` the page chose. */
  #callExported(exporter: Viewer, type: "call" | "new", self: unknown, values: unknown[]): string {
    const link = this.#link;
    const vetted = (value: unknown): unknown => vet(value, link.owner.links, this.#holder);
    const args = new LocalArguments(link, exporter, values.map(vetted));
    const receiver = exporter.wrap(vetted(self) ?? link.ofTarget(window));
    const outcome = runExport({ view: exporter, self: receiver, args: args.values }, () =>
      link.holdings.gate.runSync({ ...this.#target, receiver, key: undefined }, [], { type, args }),
    );
    const passage = { ...outcome, exporter };
    return this.#reply(outcome.threw ? thrownBy(exporter, outcome.value, passage) : [outcome.value, passage]);
  }

  #isLength(key: string): boolean {
    return key === "length" && Array.isArray(this.#holder);
  }

  #run(path: string[], operation: Operation): Outcome {
    return this.#link.holdings.gate.runSync(this.#target, path, operation);
  }

  #answer(outcome: Outcome): string {
    return this.#reply([outcome.value, outcome, outcome.threw]);
  }

  #reply([value, passage, threw]: Answer): string {
    return `["${threw ? "throw" : "return"}",${this.#draft.value(value, passage)}]`;
  }

  #done(outcome: Outcome): string {
    return outcome.threw ? this.#answer(outcome) : returns(true);
  }
}

/** Answers `[trap, handle, first, second]`. */
export function runTrap(
  link: TrapLink,
  draft: Writer,
  [name, id, firstNode, secondNode]: unknown[],
  parcels: readonly Event[],
  pay: () => void,
): string {
  const { incoming } = link;
  const { gate, handles } = link.holdings;
  // Read before anything can fail, so that the page's objects are counted and later released.
  const first =
    name === "construct" ? incoming.record(firstNode, parcels) : incoming.value(firstNode, parcels);
  const spreads = name === "apply" || name === "defineProperty";
  const second = spreads ? incoming.record(secondNode, parcels) : incoming.value(secondNode, parcels);
  const target = id === 0 ? gate.roots : handles.get(id);
  // A promise's watch must not fail because of a busy page.
  if (name !== "has" || !hookOf(target.value)) pay();
  if (gate.isDead(target)) throw deadObject();
  const trap = new Trap(link, draft, target);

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
