import { scenario as is } from "./scenario.js";

const none = undefined;

export const WAIVERS = [
  is(
    "a waiver runs getters and methods",
    (s) =>
      (s.o = {
        get g() {
          return 1;
        },
        m() {
          return this.g + 1;
        },
      }),
    ({ w }) => [w.o.g, w.o.m()],
  ),
  is(
    "a waiver runs setters",
    (s) =>
      (s.o = {
        set a(value) {
          s.got = value;
        },
      }),
    ({ w }) => void (w.o.a = 1),
    (s) => s.got,
  ),
  is(
    "a waiver and an Xray differ, and each is stable",
    (s) => (s.o = {}),
    ({ x, w, waive, unwaive }) => [
      x === w,
      x.wrappedJSObject === w,
      w.o === x.o.wrappedJSObject,
      unwaive(w.o) === x.o,
      waive(w) === w,
      unwaive(x) === x,
      w.wrappedJSObject,
    ],
  ),
  is("waiving leaves other values alone", none, ({ waive, unwaive }) => {
    const own = {};
    return [waive(1), unwaive("a"), waive(own) === own, unwaive(own) === own];
  }),
  is(
    "results are waived",
    (s) =>
      Object.assign(s, {
        f: () => ({ m: () => 1 }),
        C: class {
          m() {
            return 2;
          }
        },
      }),
    ({ w }) => [w.f().m(), new w.C().m()],
  ),
  is(
    "prototypes are waived",
    (s) =>
      (s.o = new (s.C = class {
        m() {}
      })()),
    ({ w }) => [Object.getPrototypeOf(w.o) === w.C.prototype, w.o instanceof w.C],
  ),
  is(
    "descriptors are waived",
    (s) =>
      (s.o = {
        get g() {
          return { m: () => 1 };
        },
      }),
    ({ w }) => Object.getOwnPropertyDescriptor(w.o, "g").get().m(),
  ),
  is(
    "a waiver lists everything",
    (s) => Object.assign(s, { a: 1, f() {}, [Symbol.iterator]: 1 }),
    ({ w }) => Reflect.ownKeys(w).map(String),
  ),
  is(
    "a waiver uses the page's iterator",
    (s) =>
      (s.o = {
        *[Symbol.iterator]() {
          yield 1;
          yield 2;
        },
      }),
    ({ w }) => [...w.o],
  ),
  is(
    "a waiver uses the page's toJSON",
    (s) => (s.toJSON = () => "page"),
    ({ w }) => JSON.stringify(w),
  ),
  is(
    "a waiver runs a Proxy's traps",
    (s) => (s.p = new Proxy({}, { get: (_, key) => `got ${String(key)}` })),
    ({ w }) => w.p.a,
  ),
  is(
    "a waiver shows that an object is frozen",
    (s) => (s.o = Object.freeze({ a: {} })),
    ({ w }) => [Object.isFrozen(w.o), Reflect.set(w.o, "a", 1), w.o.a === w.o.a],
  ),
  is(
    "a waiver freezes",
    (s) => (s.a = [1, {}]),
    ({ w }) => Reflect.preventExtensions(w.a) && void Object.freeze(w.a),
    (s) => Object.isFrozen(s.a),
  ),
  is(
    "a waiver sets the real prototype",
    (s) => Object.assign(s, { o: {}, p: { a: 1 } }),
    ({ w }) => Reflect.setPrototypeOf(w.o, w.p),
    (s) => s.o.a,
  ),
  is(
    "a waiver deletes",
    (s) => (s.f = () => {}),
    ({ w }) => delete w.f,
    (s) => "f" in s,
  ),
  is(
    "a waiver's exception",
    (s) =>
      (s.f = () => {
        throw Object.assign(new Error("m"), { code: 1 });
      }),
    ({ w }) => {
      try {
        w.f();
      } catch (error) {
        return [error.message, error.code];
      }
    },
  ),
  is(
    "a waived promise",
    (s) => (s.p = Promise.resolve(1)),
    async ({ w }) => await w.p,
  ),
  is(
    "a waived node",
    () => (document.documentElement.pages = { m: () => 1 }),
    ({ waive, unwaive }) => {
      const node = waive(document.documentElement);
      return [node.pages.m(), node.tagName, unwaive(node) === document.documentElement];
    },
  ),
  is(
    "nodes that a waiver reaches are waived",
    () => (document.head.pages = 1),
    ({ win }) => win.wrappedJSObject.document.head.pages,
  ),
  is(
    "a node is passed through a waiver",
    (s) => (s.f = (node) => node === document.body),
    ({ w, waive }) => [w.f(document.body), w.f(waive(document.body))],
  ),
  is(
    "a waived navigator",
    () => (navigator.pages = 1),
    ({ waive }) => [navigator.pages, waive(navigator).pages],
  ),
  is(
    "the content script's object comes back as itself",
    (s) => (s.f = (value) => value),
    ({ w }) => {
      const own = {};
      return w.f(own) === own;
    },
  ),
  is(
    "the page cannot write to the content script's object",
    none,
    ({ w }) => void (w.o = { a: 1 }),
    (s) => (s.o.a = 2),
  ),
  is(
    "the page reads the content script's object",
    none,
    ({ w }) => void (w.o = { a: 1 }),
    (s) => s.o.a,
  ),
  is(
    "the page calls a function that was not exported",
    none,
    ({ w }) => void (w.f = () => 1),
    (s) => s.f(),
  ),
];
