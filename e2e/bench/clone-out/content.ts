import { startContent } from "../../../extension/content/index.js";
import { check } from "../timing.js";

const TIMES = 20;

const content = startContent();

/** Milliseconds for one copy of the page's `records`. JSON's copy is of the same data, within this world. */
function sampleCopy(name: "`cloneOut`" | "JSON"): number {
  const xray = content.unwaive(content.window.wrappedJSObject.records as unknown[]);
  const own = content.cloneOut(xray);
  const copy = (): unknown => (name === "JSON" ? JSON.parse(JSON.stringify(own)) : content.cloneOut(xray));
  const start = performance.now();
  const copies = Array.from({ length: TIMES }, copy);
  const elapsed = performance.now() - start;
  check(own.length === xray.length && JSON.stringify(copies.at(-1)) === JSON.stringify(own));
  return elapsed / TIMES;
}

export type SampleCopy = typeof sampleCopy;

Object.assign(globalThis, { sampleCopy });
