import type { XrayView } from "./contract.js";
import {
  cloneInto,
  type CloneIntoOptions,
  createObjectIn,
  type CreateObjectOptions,
  exportFunction,
  type ExportFunctionOptions,
} from "./helpers/export-helpers.js";
import { ownArguments } from "./natives/arguments.js";

// oxlint-disable-next-line no-explicit-any -- only the page knows what its objects hold
export type PageObject = Record<PropertyKey, any>;

export type PageWindow = Window & typeof globalThis & { readonly wrappedJSObject: PageObject } & PageObject;

/** A content script's view of the page. It needs the agent. */
export interface PageView {
  /** An Xray of the page's window. `wrappedJSObject` waives it. */
  readonly window: PageWindow;
  /** The page's own view of an Xray or a DOM node, and so of all that is reached through it. */
  waive<Value = PageObject>(value: object): Value;
  /** The Xray of a waiver: data only, and no getter runs. For a DOM node, the node. */
  unwaive<Value>(value: Value): Value;
  /** Makes a function of the page that calls `callee`. */
  exportFunction<Callee extends (...args: never[]) => unknown>(
    callee: Callee,
    scope: object,
    options?: ExportFunctionOptions,
  ): Callee;
  /** Copies `value` into the page, and gives an Xray of the copy. */
  cloneInto<Value>(value: Value, scope: object, options?: CloneIntoOptions): Value;
  /** Copies the data that an Xray or a waiver shows into the content script, in one crossing. */
  cloneOut<Value>(value: Value): Value;
  /** Makes an empty object in the page, and gives a waiver of it. */
  createObjectIn(scope: object, options?: CreateObjectOptions): PageObject;
}

/** `viewOf` may make the view, which most scripts never use. */
export const publicView = (viewOf: () => XrayView): PageView =>
  ({
    get window() {
      return viewOf().window;
    },
    waive: (value: unknown) => viewOf().waive(value),
    unwaive: (value: unknown) => viewOf().unwaive(value),
    exportFunction: (callee: unknown, scope, options) => exportFunction(viewOf(), callee, scope, options),
    cloneInto: (value: unknown, scope, options) => cloneInto(viewOf(), value, scope, options),
    cloneOut: (value: unknown) => ownArguments([value], "clones")[0],
    createObjectIn: (scope, options) => createObjectIn(viewOf(), scope, options),
  }) as PageView;
