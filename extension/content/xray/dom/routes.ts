// How the content script came by a DOM object. The page's object for it lies at the end of the same route.
import { isObject } from "../../../../page-sdk/wire/builtins.js";
import { declarerOf, domClassOf, domPrototype, type Member, tagOf } from "./interfaces.js";

/** One getter or method of `owner`, which gives the same thing each time. */
export interface Route {
  readonly owner: object;
  readonly member: Member;
  readonly args: readonly unknown[];
}

/** Getters of a part of their object. */
export const PART_GETTERS =
  /^(style|dataset|\w+List|attributes|children|childNodes|files|sheet|cssRules|options|elements|validity|dataTransfer|clipboardData)$/;

export const PART_METHODS = /^(getContext|getExtension|getComputedStyle|getElementsBy\w+|querySelectorAll)$/;

const noted = new WeakMap<object, Route>();

export function noteRoute(part: unknown, owner: object, member: Member, args: readonly unknown[]): void {
  if (isObject(part) && !noted.has(part)) noted.set(part, { owner, member, args });
}

/** What a document has one of, by the object that has it. */
function singletons(): [owner: object, keys: string[]][] {
  return [
    [
      window,
      "navigator location history crypto indexedDB caches customElements trustedTypes scheduler".split(" "),
    ],
    [document, "implementation timeline styleSheets forms images links scripts".split(" ")],
    [crypto, ["subtle"]],
    [performance, ["timing", "navigation"]],
    [navigator, Object.keys(Navigator.prototype)],
    [window, ["localStorage", "sessionStorage"]],
  ];
}

function holds(owner: object, key: string, value: object): boolean {
  try {
    return owner[key as never] === value;
  } catch {
    // A sandboxed document has no storage.
    return false;
  }
}

function getterOf(owner: object, key: string): Route {
  const className = owner === window ? "Window" : declarerOf(domClassOf(owner)!, key);
  return { owner, member: { className, key, part: "get" }, args: [] };
}

function routeToRule(rule: CSSRule): Route | undefined {
  const parent = (rule.parentRule ?? rule.parentStyleSheet) as Partial<CSSGroupingRule> | null;
  const list = parent?.cssRules;
  if (!list) return undefined;
  if (!noted.has(list)) noted.set(list, getterOf(parent, "cssRules"));
  const member = { className: "CSSRuleList", key: "item", part: "value" } as const;
  return { owner: list, member, args: [Array.prototype.indexOf.call(list, rule)] };
}

export function routeTo(value: object): Route | undefined {
  const route = noted.get(value);
  // A list of files can be emptied, and filled again.
  if (route?.owner instanceof FileList)
    return route.owner[route.args[0] as number] === value ? route : undefined;
  if (route || value instanceof File) return route;
  if (value instanceof CSSStyleSheet && value.ownerNode) return getterOf(value.ownerNode, "sheet");
  if (value instanceof CSSStyleSheet && value.ownerRule) return getterOf(value.ownerRule, "styleSheet");
  if (value instanceof CSSRule) return routeToRule(value);
  if (value instanceof CSSStyleDeclaration && value.parentRule) return getterOf(value.parentRule, "style");
  if (value === getSelection())
    return {
      owner: document,
      member: { className: "Document", key: "getSelection", part: "value" },
      args: [],
    };
  for (const [owner, keys] of singletons()) {
    const key = keys.find((each) => holds(owner, each, value));
    if (key) return getterOf(owner, key);
  }
  return undefined;
}

/** This world's objects of a class that a document has only one or two of. */
export function singletonsOf(className: string): object[] {
  if (className === "Storage") return [localStorage, sessionStorage];
  if (className === "Selection") return [getSelection()!];
  const key = className === "IDBFactory" ? "indexedDB" : className[0]!.toLowerCase() + className.slice(1);
  if (/^(navigator|location|history|crypto|indexedDB)$/.test(key)) return [window[key as "history"]];
  const part: unknown = key in Navigator.prototype && navigator[key as never];
  return isObject(part) ? [part] : [];
}

/** The keys that lead from the window to a DOM class, its prototype, or a namespace such as `console`. */
export function globalPathTo(value: object): string[] | undefined {
  const isClass = typeof value === "function";
  const prototype: unknown = isClass ? value.prototype : value;
  const name = isObject(prototype) && tagOf(prototype);
  if (typeof name !== "string") return undefined;
  if (domPrototype(name) === prototype) return isClass ? [name] : [name, "prototype"];
  return /^(console|CSS|WebAssembly)$/.test(name) && window[name as never] === value ? [name] : undefined;
}
