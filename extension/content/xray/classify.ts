// Which class a page's object has, found without running a getter of the page.
import { DOM_CLASSES, ERRORS, TYPED_ARRAYS } from "../../../page-sdk/agent/classes.js";
import { PageThrew, PageValue } from "../local/page-value.js";
import { geckoXray, isCrossOrigin } from "../local/platform.js";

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

function hasBrand(page: PageValue, kind: unknown): kind is string {
  const members = [BRANDS, DOM_CLASSES].find(
    (table) => typeof kind === "string" && Object.hasOwn(table, kind),
  );
  if (!members) return false;
  try {
    page.link.native(kind as string, page, members[kind as string], ["x"]);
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
  const branded = [...tags.map(({ value }) => value), ...Object.keys(BRANDS)].find((kind) =>
    hasBrand(page, kind),
  );
  // A built-in class has a tag with these attributes, and a page's own rarely has.
  const isBuiltIn = tags.some(
    ({ writable, enumerable, configurable }) => writable === false && !enumerable && configurable,
  );
  return (branded as string | undefined) ?? (isBuiltIn ? OPAQUE : "Object");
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
