// Chromium holds code that comes as text to the CSP of the world that gives it, and an extension's allows none.
// In Firefox it is the page's code, under the page's CSP. So the page inserts the script, or sets the timer.
import { pageHas } from "../dom/reach.js";
import { sharingView } from "../dom/sharing.js";
import { runInPage } from "./in-page.js";
import { type Call, NOT_RUN } from "./native.js";

export const INSERTS =
  /^(append|prepend|before|after|(append|replace)Child|replace(With|Children)|insert(Before|AdjacentElement))$/;

const INLINE = "script:not([src])";

const holdsInline = (arg: unknown): boolean =>
  (arg instanceof Element && arg.matches(INLINE)) ||
  ((arg instanceof Element || arg instanceof DocumentFragment) && !!arg.querySelector(INLINE));

const isNodeOrText = (arg: unknown): boolean => arg instanceof Node || Object(arg) !== arg;

export function insertInPage({ native, self, args }: Call): unknown {
  const view = sharingView();
  const runsScript = view && self instanceof Node && self.isConnected && args.some(holdsInline);
  return runsScript && pageHas(self) && args.every(isNodeOrText)
    ? runInPage(view, native, self, args)
    : NOT_RUN;
}

export function setTextTimer({ native, self, args: [code, delay] }: Call): unknown {
  const view = typeof code === "string" && sharingView();
  return view ? runInPage(view, native, self, [code, Number(delay)]) : NOT_RUN;
}
