// The columns of the table that a browser's schemas decide.
import type { ArgumentKind, Row, Shape, SideKind } from "../../extension/chrome/table/row.js";
import { type Field, type Schema, type Source, Types } from "./schema.js";

export interface Facts extends Pick<Row, "shape" | "required" | "filters" | "responder"> {
  needs: string[];
  /** A first guess by name, which a review may correct. */
  args?: Record<string, ArgumentKind>;
  gives?: Record<string, SideKind>;
  twins?: string[];
}

const SIDE_NAMES: [RegExp, SideKind][] = [
  [/^tabIds?$|TabIds?$/, "tab"],
  [/^windowIds?$|WindowId$/, "window"],
  [/^groupId$/, "group"],
  [/^splitViewId$/, "split"],
  [/^downloadId$/, "download"],
  [/^(?:storeId|cookieStoreId)$/, "store"],
  [/^incognito$/, "side"],
];

/** In what a member gives, each of these holds the address that a `url` beside or near it does. */
const TWINS = [
  "documentUrl",
  "finalUrl",
  "frameUrl",
  "originUrl",
  "pageUrl",
  "pendingUrl",
  "redirectUrl",
  "urls",
];

const sideKind = (name = ""): SideKind | undefined => SIDE_NAMES.find(([pattern]) => pattern.test(name))?.[1];

const isNumber = (schema: Schema | undefined): boolean => /^(?:integer|number)$/.test(schema?.type ?? "");

const callbackOf = (method: Schema): Schema | undefined =>
  method.returns_async ?? method.parameters?.findLast(({ type }) => type === "function");

function shapeOf(method: Schema): Shape {
  const callback = callbackOf(method);
  if (method.returns?.$ref?.endsWith("Port")) return "port";
  if (method.async || (method.returns_async && !method.returns_async.does_not_support_promises))
    return "promise";
  return !callback ? "synchronous" : callback.optional ? "callback" : "requiredCallback";
}

class Reader {
  readonly facts = new Map<string, Facts>();
  readonly #source: Source;
  readonly #types: Types;

  constructor(source: Source) {
    this.#source = source;
    this.#types = new Types(source.namespaces);
    for (const schema of source.namespaces) {
      const { namespace, types = [] } = schema;
      this.#holder(namespace, namespace, [schema]);
      for (const type of types) {
        const name = `${namespace}.${type.id?.split(".").at(-1)}`;
        if (type.id && (type.enum ?? type.choices?.every((choice) => choice.enum)))
          this.#add(name, [schema], { shape: "value" });
        else if (type.properties?.instanceType) this.#add(name, [schema], { shape: "constructor" });
      }
    }
  }

  #add(name: string, trail: readonly Schema[], facts: Omit<Facts, "needs">): void {
    if (trail.some((schema) => schema.unsupported) || name.includes(".lastError")) return;
    // Where a member is described twice, the one for Manifest V3 counts.
    if (this.facts.has(name) && trail.some((schema) => schema.max_manifest_version === 2)) return;
    this.facts.set(name, { ...facts, needs: this.#source.needs(name, trail) });
  }

  #holder(namespace: string, name: string, trail: readonly Schema[]): void {
    const { functions = [], events = [], properties = {} } = trail.at(-1)!;
    this.#add(name, trail, { shape: "namespace" });
    for (const one of functions)
      this.#add(`${name}.${one.name}`, [...trail, one], this.#method(namespace, one));
    for (const one of events) this.#add(`${name}.${one.name}`, [...trail, one], this.#event(namespace, one));
    for (const [key, property] of Object.entries(properties)) {
      const [member, below] = [`${name}.${key}`, [...trail, property]];
      const type = this.#types.find(namespace, property.$ref)?.schema;
      if (property.$ref?.endsWith("Setting")) this.#add(member, below, { shape: "setting" });
      else if (type?.functions || (property.properties && /^[a-z]/.test(key))) {
        this.#holder(namespace, member, below);
        if (type) this.#holder(namespace, member, [...below, type]);
      } else this.#add(member, below, { shape: "value" });
    }
  }

  #fields(namespace: string, values: readonly Schema[]): (Field & { name: string | undefined })[] {
    return values.flatMap((schema, index) =>
      Array.from(this.#types.fields(namespace, { path: [`${index}`], schema, inList: false }), (field) => ({
        ...field,
        name: field.path.length > 1 ? field.path.at(-1) : schema.name,
      })),
    );
  }

  #method(namespace: string, method: Schema): Omit<Facts, "needs"> {
    const callback = callbackOf(method);
    const parameters = (method.parameters ?? []).filter((one) => one !== callback);
    const args: Facts["args"] = {};
    for (const { path, name = "" } of this.#fields(namespace, parameters)) {
      const kind = sideKind(name) ?? (/^url$|[a-z](?:Url|URL)$/.test(name) ? "address" : undefined);
      // An optional argument may be left out, which moves those after it.
      const mayMove = path.length > 1 && parameters.slice(0, Number(path[0])).some((one) => one.optional);
      if (kind) args[(mayMove ? path.with(0, "*") : path).join(".")] = kind;
    }
    const [first, second] = parameters;
    const isAmbiguous = first?.optional && isNumber(first) && isNumber(second);
    const result = callback?.parameters?.[0] ?? method.returns;
    return {
      shape: shapeOf(method),
      args,
      required: isAmbiguous ? parameters.filter((one) => !one.optional).length : undefined,
      // A bare id that a method returns is of what the call itself made.
      ...this.#given(namespace, result ? [{ ...(result.items ?? result), name: undefined }] : []),
    };
  }

  #event(namespace: string, event: Schema): Omit<Facts, "needs"> {
    const { parameters = [], options, returns, filters, extraParameters } = event;
    const answers = parameters.some(({ type, $ref }) => type === "function" || $ref?.endsWith("Port"));
    return {
      shape: options?.supportsListeners === false ? "rules" : "event",
      filters: filters || extraParameters || options?.supportsFilters ? true : undefined,
      responder: returns || answers ? true : undefined,
      ...this.#given(namespace, parameters),
    };
  }

  #given(namespace: string, values: readonly Schema[]): Pick<Facts, "gives" | "twins"> {
    const fields = this.#fields(namespace, values);
    const sides = fields.flatMap(({ path, name, inList }) => {
      const kind = inList ? undefined : sideKind(name);
      return kind && kind !== "group" && kind !== "split" ? [{ path, kind }] : [];
    });
    // An object's own flag says it all, and the ids in a closed tab name nothing.
    const flagged = sides.filter(({ kind }) => kind === "side").map(({ path }) => path.slice(0, -1));
    const telling = sides.filter(
      ({ path, kind }) =>
        kind === "side" || !flagged.some((holder) => holder.every((key, at) => path[at] === key)),
    );
    return {
      gives: Object.fromEntries(telling.map(({ path, kind }) => [path.join("."), kind])),
      twins: TWINS.filter((twin) => fields.some(({ name }) => name === twin)),
    };
  }
}

export const factsOf = (source: Source): ReadonlyMap<string, Facts> => new Reader(source).facts;
