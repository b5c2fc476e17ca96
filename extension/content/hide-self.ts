// The JSON Schema validator makes a URL of `self.location` as it loads, which throws in a blob: document.
// Where it finds no `self`, it takes a default that nothing here uses.

const own = Reflect.getOwnPropertyDescriptor(globalThis, "self");
const place = globalThis.location as Location | undefined;
const isHidden =
  place !== undefined && place.origin !== "null" && !URL.canParse(place.origin + place.pathname);

if (isHidden) Reflect.defineProperty(globalThis, "self", { value: undefined, configurable: true });

export function showSelf(): void {
  if (!isHidden) return;
  if (own) Reflect.defineProperty(globalThis, "self", own);
  // In Firefox, a content script's global inherits it from the window.
  else Reflect.deleteProperty(globalThis, "self");
}
