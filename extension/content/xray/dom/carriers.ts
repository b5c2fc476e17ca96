// Some DOM objects belong to no node, but every world sees them on a node or an event that carries them.
import type { PageLink, PageValue } from "../../local/page-value.js";
import { pageEventOf } from "./events.js";
import { XHTML } from "./interfaces.js";
import { runOriginal } from "./originals.js";

const newRoot = (): ShadowRoot => document.createElementNS(XHTML, "div").attachShadow({ mode: "closed" });

function carrySheet(agent: PageLink, sheet: CSSStyleSheet): unknown {
  const root = newRoot();
  root.adoptedStyleSheets = [sheet];
  try {
    const member = { className: "ShadowRoot", key: "adoptedStyleSheets", part: "get" } as const;
    return agent.run("get", runOriginal(agent.ofTarget(root), member), "0");
  } finally {
    root.adoptedStyleSheets = [];
  }
}

/** This world's twin of a sheet. The page throws for one that was not constructed in this document. */
export function carrySheetBack(sheet: PageValue): CSSStyleSheet | undefined {
  const root = newRoot();
  const member = { className: "ShadowRoot", key: "adoptedStyleSheets", part: "set" } as const;
  runOriginal(sheet.link.ofTarget(root), member, [[sheet]]);
  return root.adoptedStyleSheets.pop();
}

function carryTransfer(agent: PageLink, dataTransfer: DataTransfer): unknown {
  const event = pageEventOf(agent, new DragEvent("carry", { dataTransfer }));
  return event && runOriginal(event, { className: "DragEvent", key: "dataTransfer", part: "get" });
}

/** The timeline lists the same entries in every world. */
function findEntry(agent: PageLink, entry: PerformanceEntry): unknown {
  const index = performance.getEntriesByName(entry.name).indexOf(entry);
  const member = { className: "Performance", key: "getEntriesByName", part: "value" } as const;
  return (
    index >= 0 && agent.run("get", runOriginal(agent.ofTarget(performance), member, [entry.name]), index)
  );
}

/** The page's twin of `value`. Throws a DOMException for a sheet that was not constructed in this document. */
export function byCarrier(agent: PageLink, value: object): unknown {
  if (value instanceof CSSStyleSheet) return carrySheet(agent, value);
  if (value instanceof PerformanceEntry) return findEntry(agent, value);
  return value instanceof DataTransfer ? carryTransfer(agent, value) : undefined;
}
