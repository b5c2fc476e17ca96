// What the privileged side's JavaScript is made of. None of it may reach a page, whatever a map says.

const NATIVE = /\{\s*\[native code\]\s*\}\s*$/;

const prototypeOf = (value: object): object => Reflect.getPrototypeOf(value)!;

const functionKinds = [function () {}, async function () {}, function* () {}, async function* () {}];
const iterators = [
  [].values(),
  new Map().values(),
  new Set().values(),
  ""[Symbol.iterator](),
  "".matchAll(/./g),
];

/** Standard prototypes that no native `constructor` points back to. */
const unnamedPrototypes = new Set<object>([
  ...iterators.map(prototypeOf),
  prototypeOf(prototypeOf([].values())),
  prototypeOf(prototypeOf((async function* () {})())),
  prototypeOf(prototypeOf(prototypeOf((async function* () {})()))),
  prototypeOf(prototypeOf((function* () {})())),
]);

const evaluators = new Set<unknown>([
  globalThis,
  (globalThis as { window?: unknown }).window,
  Reflect.get(globalThis, "eval"),
  ...functionKinds.map((sample) => sample.constructor),
]);

export function isStandardPrototype(value: object): boolean {
  if (!Object.hasOwn(value, "constructor")) return unnamedPrototypes.has(value);
  const { value: data, get } = Reflect.getOwnPropertyDescriptor(value, "constructor")!;
  // SES makes it an accessor, and keeps the class on the getter.
  const constructor: unknown = get ? Reflect.get(get, "originalValue") : data;
  if (typeof constructor !== "function") return unnamedPrototypes.has(value);
  return constructor.prototype === value && NATIVE.test(Function.prototype.toString.call(constructor));
}

export const isIntrinsic = (value: object): boolean =>
  evaluators.has(value) ||
  (typeof value === "function" ? value === Function.prototype : isStandardPrototype(value));

/** Where the search for a member stops: from here on the page uses its own prototypes. */
export const isSharedPrototype = (value: object): boolean =>
  value === Object.prototype || value === Function.prototype || value === Array.prototype;
