// When this world's browser functions are adapted to take the page's values: in stages, each as late as it can be.
// The world is the extension's own: neither the page nor another extension sees any of it.
import { TYPED_ARRAYS } from "../../../../page-sdk/agent/classes.js";
import { offerOwnValue } from "../../../../page-sdk/wire/own-values.js";
import { world } from "../../../../page-sdk/wire/world.js";
import type { PageValue } from "../../local/page-value.js";
import { gecko } from "../../local/platform.js";
import { DATA_ATTRIBUTES } from "../dom/attributes.js";
import { domPrototype } from "../dom/interfaces.js";
import {
  adaptClass,
  adaptConstructor,
  adaptedClasses,
  adaptExtensionApi,
  adaptGetter,
  adaptGlobalFunction,
  adaptHandlersOf,
  adaptMembers,
} from "./adapters.js";
import { copyDeeply } from "./arguments.js";
import { adaptLanguage, adaptNamespaces } from "./language.js";
import { isRecord } from "./localize.js";
import { NAVIGATE_FIELDS } from "./navigation.js";
import { adaptWeakHolders } from "./weak-holders.js";

/** Those that would quietly take a wrapper for text or an empty list, and those that scripts often save. */
const COMMON =
  "Blob File FormData Headers Request Response XMLHttpRequest WebSocket Navigator History EventTarget CustomEvent HTMLCanvasElement TextDecoder DOMException";

/** These clone their arguments, and the browser cannot clone a proxy. */
const CLONING =
  "MessagePort Worker ServiceWorker BroadcastChannel IDBObjectStore IDBCursor Navigation Notification Performance";

/** Most of the browser's classes are elements and rules whose own members take only text and numbers. */
const TAKES_NO_OBJECT =
  /^(SVG(?!Element|SVG)\w*Element|HTML(?!Element|Canvas|Form|Select|Slot|Media|Table|Button|Input|Dialog|Style|Link)\w*Element|CSS\w*Rule)$/;

let stage: "none" | "common" | "data" | "all" = "none";

/** Cheap enough for a script that has only said that it will use Xrays. */
export function adaptCommon(): void {
  // The gate's model runs this code in Node.
  if (stage !== "none" || typeof Window !== "function") return;
  stage = "common";
  // The bridge itself goes on using the browser's own functions.
  for (const take of world.untaken) take();
  adaptMembers(window, "Window");
  // Firefox gives a content script functions of its own, apart from its window's.
  if (gecko) for (const key of ["structuredClone", "fetch"]) adaptGlobalFunction(key);
  COMMON.split(" ").forEach(adaptClass);
  for (const name of [...TYPED_ARRAYS, "DataView"]) adaptConstructor(name);
  for (const name of ["chrome", "browser"]) adaptExtensionApi(globalThis[name as never], 2);
}

/** Enough for the page's plain objects and arrays, which most functions read as they are. */
function adaptForData(): void {
  adaptCommon();
  if (stage !== "common") return;
  stage = "data";
  CLONING.split(" ").forEach(adaptClass);
  adaptLanguage();
  offerOwnValue((value) => copyDeeply(value) as object);
}

/** Has the browser set up each of its classes, which takes longest. */
export function adaptAll(): void {
  adaptForData();
  if (stage !== "data") return;
  stage = "all";
  for (const name of Object.getOwnPropertyNames(window)) if (!TAKES_NO_OBJECT.test(name)) adaptClass(name);
  adaptNamespaces();
}

/** `onclick`, `event.data` and their like. Only a script that was written for Firefox expects to share them. */
export function adaptShared(): void {
  adaptAll();
  adaptWeakHolders();
  for (const [className, key] of Object.entries(DATA_ATTRIBUTES)) adaptGetter(className, key);
  for (const key of NAVIGATE_FIELDS) adaptGetter("NavigateEvent", key);
  adaptHandlersOf(window, "Window");
  for (const name of [...adaptedClasses, "HTMLBodyElement", "HTMLVideoElement"]) {
    const prototype = domPrototype(name);
    if (prototype instanceof EventTarget) adaptHandlersOf(prototype, name);
  }
}

/** Bytes and the DOM's objects all have a tag. */
function mayBeTagged(page: PageValue): boolean {
  if (page.kind || page.shape === "array") return !isRecord(page.kind ?? "Array");
  try {
    return page.link.run("has", page, Symbol.toStringTag) !== false;
  } catch {
    // The page's Proxy threw, or the link is dead, which the wrapper's first use will say.
    return true;
  }
}

/** Runs before privileged code gets a wrapper of `page`. The browser takes a proxy of a function as it is. */
export function adaptFor(page: PageValue, waived: boolean): void {
  if (stage === "all" || page.shape === "function") return;
  adaptForData();
  if (stage === "data" && (waived || page.link.isAgent || mayBeTagged(page))) adaptAll();
}
