// Which class a page's object has, found without running a getter of the page.
import { ERRORS, TYPED_ARRAYS } from "../../../page-sdk/agent/classes.js";
import { PageThrew, PageValue } from "../local/page-value.js";
import { PLAIN } from "../local/passage.js";
import { geckoXray, isCrossOrigin } from "../local/platform.js";
import { brandOf, domPrototype } from "./dom/interfaces.js";
import { applyInPage, findOriginal } from "./dom/originals.js";

export const OPAQUE = "Opaque";

/** For each class, a harmless member that throws for any other object. */
const BRANDS: Readonly<Record<string, string>> = {
  Map: "size",
  Set: "size",
  WeakMap: "has",
  WeakSet: "has",
  ArrayBuffer: "byteLength",
  DataView: "buffer",
  Date: "getTime",
  RegExp: "source",
};

/** What `Object.prototype.toString` can tell of an object with no tag. */
const UNTAGGED = new Set<unknown>(["Object", "Arguments", "Date", "RegExp", "Error"]);

const LONGEST_CHAIN = 32;

export function describe(page: PageValue, key: string | symbol): Record<string, unknown> | undefined {
  return page.link.spread("getOwnPropertyDescriptor", page, key);
}

/** The descriptors of `key` along the prototype chain, nearest first. */
function inherited(page: PageValue, key: string | symbol): Record<string, unknown>[] {
  const found: Record<string, unknown>[] = [];
  let holder: unknown = page;
  for (let steps = 0; holder instanceof PageValue && steps < LONGEST_CHAIN; steps++) {
    if (typeof holder.address !== "number") break;
    const descriptor = describe(holder, key);
    if (descriptor) found.push(descriptor);
    holder = page.link.run("getPrototypeOf", holder);
  }
  return found;
}

/** The page's word for an opaque object's class. */
export function declaredTagOf(page: PageValue): unknown {
  try {
    return inherited(page, Symbol.toStringTag).at(-1)?.value;
  } catch {
    // What made it opaque: it is another origin's, or a Proxy that throws.
    return undefined;
  }
}

/** A DOM class with no harmless member is taken at its word. Its members still refuse any other object. */
function hasBrand(page: PageValue, kind: unknown): kind is string {
  if (typeof kind !== "string") return false;
  try {
    if (Object.hasOwn(BRANDS, kind)) return (page.link.native(kind, page, BRANDS[kind], ["x"]), true);
    if (!domPrototype(kind) || describe(page, Symbol.toStringTag)) return false;
    const brand = brandOf(kind);
    const member = brand && findOriginal(page, brand);
    if (member) applyInPage(member, page, ["x"], PLAIN);
    return true;
  } catch (error) {
    if (error instanceof PageThrew) return false;
    throw error;
  }
}

/** Firefox's Xrays of plain objects and arrays refuse an accessor. All others keep it to themselves. */
function takesExpandos(native: object): boolean {
  try {
    Object.defineProperty(native, "cowbridge", { get() {}, configurable: true });
    return Reflect.deleteProperty(native, "cowbridge");
  } catch {
    return false;
  }
}

/** Only the engine can tell a Proxy from what it imitates. */
export const isOpaqueToGecko = (native: object): boolean =>
  /^\[object (Object|Array)\]$/.test(Object.prototype.toString.call(native)) && takesExpandos(native);

function find(page: PageValue): string {
  const { link, shape } = page;
  if (shape === "function") return "Function";
  const native = geckoXray(page);
  if (native && (isCrossOrigin(native) || isOpaqueToGecko(native))) return OPAQUE;
  if (native && shape === "object" && !takesExpandos(native)) {
    return "push" in Reflect.getPrototypeOf(native)! ? "Arguments" : "Object";
  }
  if (shape === "array") return "Array";
  if (!link.run("has", page, Symbol.toStringTag)) {
    const kind = link.run("classOf", page);
    if (kind !== "Error") return UNTAGGED.has(kind) ? (kind as string) : OPAQUE;
    const names = inherited(page, "name").map(({ value }) => value as string);
    return names.findLast((name) => ERRORS.includes(name)) ?? kind;
  }
  const typed = link.native("Uint8Array", page, Symbol.toStringTag) as string;
  if (TYPED_ARRAYS.includes(typed)) return typed;
  const tags = inherited(page, Symbol.toStringTag);
  // A promise has no harmless member.
  if (tags.some(({ value }) => value === "Promise")) return "Promise";
  // A built-in class has a tag with these attributes, and a page's own rarely has.
  const builtIn = tags
    .filter(({ writable, enumerable, configurable }) => writable === false && !enumerable && configurable)
    .map(({ value }) => value);
  const branded = [...builtIn, ...Object.keys(BRANDS)].find((kind) => hasBrand(page, kind));
  return (branded as string | undefined) ?? (builtIn.length > 0 ? OPAQUE : "Object");
}

export function classify(page: PageValue): string {
  if (typeof page.address !== "number") return "EventTarget";
  try {
    return (page.kind ??= find(page));
  } catch (error) {
    // A cross-origin location, or a Proxy that throws.
    if (error instanceof PageThrew || (error as Error).name === "SecurityError") return (page.kind = OPAQUE);
    throw error;
  }
}
