import { scenario as is } from "./scenario.js";

const none = undefined;

/** These run while the page's prototypes are patched. */
export const PATCHED = [
  is(
    "a patched Object.prototype",
    (s) => (s.a = 1),
    ({ x }) => [x.patched, x.hasOwnProperty("a"), `${x}`],
  ),
  is(
    "a patched Array.prototype",
    (s) => (s.a = [1, 2]),
    ({ x }) => [x.a.join(), x.a.indexOf(2)],
  ),
  is(
    "a patched Date.prototype",
    (s) => (s.d = new Date(5)),
    ({ x, w }) => [x.d.getTime(), w.d.getTime()],
  ),
  is(
    "a patched Map.prototype",
    (s) => (s.m = new Map([[1, 2]])),
    ({ x }) => [x.m.get(1), x.m.size],
  ),
  is(
    "a patched RegExp.prototype",
    (s) => (s.r = /a/),
    ({ x }) => x.r.test("a"),
  ),
  is(
    "a patched Function.prototype",
    (s) => (s.f = () => 1),
    ({ w, unwaive }) => unwaive(w.f).call(),
  ),
  is(
    "a patched Headers.prototype",
    (s) => (s.h = new Headers({ a: "b" })),
    ({ x }) => x.h.get("a"),
  ),
  is("a replaced constructor and static", none, ({ win }) => [new win.Set().size, win.Date.UTC(1970)]),
];

export function patchPrototypes() {
  const fake = { value: () => "fake", configurable: true };
  const patches = [
    [Object.prototype, "patched"],
    [Object.prototype, "hasOwnProperty"],
    [Object.prototype, "toString"],
    [Array.prototype, "join"],
    [Array.prototype, "indexOf"],
    [Date.prototype, "getTime"],
    [Date, "UTC"],
    [Map.prototype, "get"],
    [Map.prototype, "size"],
    [RegExp.prototype, "exec"],
    [Function.prototype, "call"],
    [Headers.prototype, "get"],
    [window, "Set"],
  ];
  const before = patches.map(([holder, key]) => Object.getOwnPropertyDescriptor(holder, key));
  for (const [holder, key] of patches) Object.defineProperty(holder, key, fake);
  globalThis.undo = () =>
    patches.forEach(([holder, key], at) =>
      before[at] ? Object.defineProperty(holder, key, before[at]) : delete holder[key],
    );
}
