// Lets a content script that was written for Firefox run on Chromium.
import { onMessage } from "../../../../page-sdk/dom.js";
import { define } from "../../../../page-sdk/wire/builtins.js";
import { gecko } from "../../local/platform.js";
import { readDataWith } from "../../relay/window.js";
import type { XrayView } from "../contract.js";
import { showDetails } from "../dom/details.js";
import { startSharing } from "../dom/sharing.js";
import { adaptCommon, adaptShared } from "../natives/adapt.js";
import type { PageWindow } from "../public-view.js";
import { cloneInto, createObjectIn, exportFunction } from "./export-helpers.js";
import { addWaivers } from "./wrapped-js-object.js";

export interface Globals {
  /** A `window` that behaves as Firefox's does. In Firefox it is the real one. */
  readonly window: PageWindow;
}

/** All the scripts of an extension share one world, and so one set of globals. */
const INSTALLED = Symbol.for("cowbridge.globals");

function addMissing(key: string | symbol, value: unknown): void {
  if (!Object.hasOwn(globalThis, key)) define(globalThis, key, value, false);
}

function install(view: XrayView): Globals {
  adaptCommon();
  const unwaive = function (value: unknown): unknown {
    const xray = view.unwaive(value);
    return xray === view.window && !view.replacesWindow ? window : xray;
  };
  const helpers = {
    exportFunction: exportFunction.bind(undefined, view),
    cloneInto: cloneInto.bind(undefined, view),
    createObjectIn: createObjectIn.bind(undefined, view),
    XPCNativeWrapper: Object.assign(unwaive, { unwrap: (value: unknown) => view.waive(value) }),
  };
  for (const [name, value] of Object.entries(helpers)) addMissing(name, value);
  addWaivers(view);
  showDetails(view);
  return {
    get window() {
      if (!view.replacesWindow) {
        readDataWith((event) => onMessage(event, "data"));
        adaptShared();
        startSharing(view);
      }
      view.replacesWindow = true;
      return view.window as PageWindow;
    },
  };
}

export function installGlobals(view: XrayView): Globals {
  if (gecko) return { window: window as PageWindow };
  if (!Object.hasOwn(globalThis, INSTALLED)) addMissing(INSTALLED, install(view));
  return globalThis[INSTALLED as never];
}
