/** Who made a call, as the browser reports it. Nothing here comes from the page. */
export interface Caller {
  /** A site's origin, or "self" for the extension's own pages and background. */
  readonly origin: string;
  /** Set when the caller is the extension's content script on that site, and not its page. */
  readonly from?: "content" | undefined;
  /** Undefined outside a tab, and for the page of a content script, which is not told. */
  readonly tabId: number | undefined;
  /** 0 for a top page. */
  readonly frameId: number | undefined;
  readonly documentId: string | undefined;
  readonly incognito: boolean;
  /** Aborts when the caller's connection ends. */
  readonly signal: AbortSignal;
}

type CallerAware = (this: unknown, caller: Caller, ...args: unknown[]) => unknown;

const methods = new WeakMap<object, CallerAware>();

/** For a `withArgs` method, the form of it that passes a caller on unchecked. */
export const formsWithCaller = new WeakMap<object, CallerAware>();

/**
 * Makes a method whose first parameter is its caller. The page passes only the rest.
 * Since the caller is an argument, it stays right across `await` and between concurrent calls.
 */
export function withCaller<Args extends unknown[], Result, This = unknown>(
  method: (this: This, caller: Caller, ...args: Args) => Result,
): (...args: Args) => Result {
  if (typeof method !== "function") throw new TypeError("withCaller() needs a function");
  const exposed = (): never => {
    throw new TypeError("A withCaller() method has no caller unless a page calls it through the bridge");
  };
  methods.set(exposed, formsWithCaller.get(method) ?? (method as CallerAware));
  return exposed;
}

/** The function that runs when a page calls `method`. */
export const bodyOf = (method: object): object => methods.get(method) ?? method;

export function callAs(caller: Caller, method: object, receiver: unknown, args: readonly unknown[]): unknown {
  const aware = methods.get(method);
  return Reflect.apply(aware ?? (method as CallerAware), receiver, aware ? [caller, ...args] : args);
}

type Canonical = (args: unknown[]) => void;

const canonicals = new WeakMap<object, Canonical>();

/**
 * For a method that would read one argument in several spellings, such as an address with `..` in it.
 * `canonical` rewrites the page's data in place before the rules see it. It runs before anything is
 * allowed, so it has no other effect, and leaves what is wrong for the method to refuse.
 */
export function withCanonicalArgs<Method extends object>(method: Method, canonical: Canonical): Method {
  canonicals.set(method, canonical);
  return method;
}

export const canonicalOf = (method: unknown): Canonical | undefined => canonicals.get(method as object);
