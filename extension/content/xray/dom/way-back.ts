// A sheet, a rule and a canvas context each say where they belong, and there this world has its own object for them.
import { PageValue } from "../../local/page-value.js";
import { carrySheetBack } from "./carriers.js";
import { declarerOf, domPrototype } from "./interfaces.js";
import { runOriginal } from "./originals.js";

const CONTEXT_TYPES = new Map([
  ["CanvasRenderingContext2D", "2d"],
  ["OffscreenCanvasRenderingContext2D", "2d"],
  ["WebGLRenderingContext", "webgl"],
  ["WebGL2RenderingContext", "webgl2"],
  ["ImageBitmapRenderingContext", "bitmaprenderer"],
  ["GPUCanvasContext", "webgpu"],
]);

/** The class of a page's object, and this world's object for it. */
export interface Finder {
  classOf(page: PageValue): string;
  ownOf(page: PageValue): object | undefined;
}

function read(page: PageValue, className: string, key: string): PageValue | undefined {
  const value = runOriginal(page, { className: declarerOf(className, key), key, part: "get" });
  return value instanceof PageValue ? value : undefined;
}

function contextFor(page: PageValue, className: string): unknown {
  const canvas = read(page, className, "canvas")?.address;
  const isCanvas = canvas instanceof HTMLCanvasElement || canvas instanceof OffscreenCanvas;
  return isCanvas && (canvas as HTMLCanvasElement).getContext(CONTEXT_TYPES.get(className)!);
}

function sheetFor(page: PageValue, { ownOf }: Finder): unknown {
  const node = read(page, "CSSStyleSheet", "ownerNode")?.address;
  if (node) return node instanceof Node && (node as HTMLStyleElement).sheet;
  const rule = read(page, "CSSStyleSheet", "ownerRule");
  return rule ? (ownOf(rule) as CSSImportRule | undefined)?.styleSheet : carrySheetBack(page);
}

function ruleFor(page: PageValue, { classOf, ownOf }: Finder): unknown {
  const parent = read(page, "CSSRule", "parentRule") ?? read(page, "CSSRule", "parentStyleSheet");
  const own = parent && (ownOf(parent) as Partial<CSSGroupingRule> | undefined)?.cssRules;
  const list = own && read(parent, classOf(parent), "cssRules");
  const index = list && page.link.run("indexIn", list, own.length, page);
  return typeof index === "number" && own![index];
}

/** This world's object for `page`. Anything else if it has none, or is of no such class. */
export function byWayBack(page: PageValue, className: string, finder: Finder): unknown {
  if (CONTEXT_TYPES.has(className)) return contextFor(page, className);
  if (className === "CSSStyleSheet") return sheetFor(page, finder);
  const prototype = domPrototype(className);
  if (prototype instanceof CSSRule) return ruleFor(page, finder);
  const isStyle = prototype === CSSStyleDeclaration.prototype || prototype instanceof CSSStyleDeclaration;
  const rule = isStyle && read(page, className, "parentRule");
  return rule && (finder.ownOf(rule) as CSSStyleRule | undefined)?.style;
}
