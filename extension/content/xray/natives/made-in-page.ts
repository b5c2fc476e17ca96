// What keeps one of the page's values, or calls it back, must be the page's own: this world's would hold a copy, or
// hand the page's function objects that it cannot be given.
import { isObject } from "../../../../page-sdk/wire/builtins.js";
import type { PageValue } from "../../local/page-value.js";
import { wrapperOf, type XrayView } from "../contract.js";
import { ownEventOf } from "../dom/events.js";
import { domPrototype } from "../dom/interfaces.js";
import { constructInPage } from "../dom/originals.js";
import { pageHas } from "../dom/reach.js";
import { sharingView } from "../dom/sharing.js";
import { storeTwin } from "../dom/stored.js";

const KEEPS_FIRST = /^(ImageData|\w+Observer|(Readable|Writable|Transform)Stream)$/;
/** A CustomEvent's `detail` has rules of its own. */
const KEEPS_FIELD = /^(Message|PopState|Error|PromiseRejection)Event$/;

const isPages = (value: unknown): boolean => !isObject(value) || !!wrapperOf(value) || pageHas(value);

/** Only what the class declares, so that no other field of the script's options reaches the page. */
const declaredIn = (className: string, options: object): [string, unknown][] =>
  Object.entries(options).filter(
    ([key]) => key in domPrototype(className)! || /^(threshold|types|buffered|highWaterMark|size)$/.test(key),
  );

const make = (view: XrayView, className: string, args: unknown[]): PageValue =>
  wrapperOf(view.window)!.guard(({ link }) =>
    constructInPage(link, className, args, { ...view.exportsTo(link), copies: true }),
  );

function eventFor(view: XrayView, className: string, [type, init]: unknown[]): object | undefined {
  if (!isObject(init)) return undefined;
  const fields = declaredIn(className, init);
  const keepsPages = fields.some(
    ([key, value]) => /^(data|state|error|reason)$/.test(key) && wrapperOf(value),
  );
  if (!keepsPages || !fields.every(([, value]) => isPages(value))) return undefined;
  const page = make(view, className, [String(type), Object.fromEntries(fields)]);
  // An ErrorEvent reaches only its maker's world, and so has no twin.
  const own = ownEventOf(page);
  if (own) storeTwin(view.agent, own, "store", page);
  return own ?? view.wrapperFor(page, false).proxy;
}

/** Undefined if this world's constructor will do. */
export function makeInPage(className: string, args: unknown[]): object | undefined {
  const isEvent = KEEPS_FIELD.test(className);
  const view = (isEvent || (KEEPS_FIRST.test(className) && wrapperOf(args[0]))) && sharingView();
  if (!view) return undefined;
  if (isEvent) return eventFor(view, className, args);
  const given = args.map((arg) =>
    isPages(arg) ? arg : Object.fromEntries(declaredIn(className, arg as object)),
  );
  return view.wrapperFor(make(view, className, given), false).proxy;
}
