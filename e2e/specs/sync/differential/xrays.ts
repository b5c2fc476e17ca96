import { scenario as is } from "./scenario.js";

const none = undefined;

export const XRAYS = [
  // Plain objects
  is(
    "primitives show",
    (s) => Object.assign(s, { a: 1, b: "b", c: null, d: -0, e: 5n }),
    ({ x }) => [x.a, x.b, x.c, Object.is(x.d, -0), `${x.e}`],
  ),
  is(
    "a nested object is an Xray",
    (s) => (s.o = { a: 1, f() {} }),
    ({ x }) => [x.o.a, typeof x.o.f, x.o === x.o],
  ),
  is(
    "a getter is hidden and never runs",
    (s) => Object.defineProperty(s, "g", { get: () => (s.ran = true), enumerable: true }),
    ({ x }) => [x.g, "g" in x, Object.keys(x)],
    (s) => s.ran,
  ),
  is(
    "a method is hidden",
    (s) => (s.f = () => 1),
    ({ x }) => [x.f, "f" in x, Object.getOwnPropertyDescriptor(x, "f")],
  ),
  is(
    "a shadowed toString gives the built-in",
    (s) => (s.toString = () => "fake"),
    ({ x }) => `${x}`,
  ),
  is(
    "data that shadows a built-in is hidden",
    (s) => Object.assign(s, { hasOwnProperty: 1, constructor: 2, a: 3 }),
    ({ x }) => [typeof x.hasOwnProperty, Object.keys(x)],
  ),
  is(
    "inherited properties are hidden",
    (s) => (s.o = Object.create({ a: 1 })),
    ({ x }) => [x.o.a, "a" in x.o],
  ),
  is(
    "a class instance shows its fields only",
    (s) =>
      (s.o = new (class A {
        a = 1;
        m() {}
      })()),
    ({ x }) => [x.o.a, x.o.m, x.o.constructor.name],
  ),
  is(
    "an object with no prototype has the standard one",
    (s) => (s.o = Object.create(null)),
    ({ x }) => [`${x.o}`, typeof x.o.hasOwnProperty],
  ),
  is(
    "keys keep their order",
    (s) => Object.assign(s, { b: 1, 2: 1, a: 1, 1: 1 }),
    ({ x }) => Object.keys(x),
  ),
  is(
    "a property that is not enumerable",
    (s) => Object.defineProperty(s, "h", { value: 1, configurable: true }),
    ({ x }) => [x.h, Object.keys(x), Object.getOwnPropertyNames(x)],
  ),
  is(
    "for-in",
    (s) => Object.assign(s, { a: 1, f() {} }),
    ({ x }) => {
      const keys = [];
      for (const key in x) keys.push(key);
      return keys;
    },
  ),
  is(
    "JSON ignores the page's toJSON",
    (s) => Object.assign(s, { a: [1, { b: 2 }], toJSON: () => "fake" }),
    ({ x }) => JSON.stringify(x),
  ),
  is(
    "spread",
    (s) => Object.assign(s, { a: 1, f() {} }),
    ({ x }) => ({ ...x }),
  ),
  is(
    "a registered symbol as a key",
    (s) => (s[Symbol.for("k")] = 1),
    ({ x }) => [x[Symbol.for("k")], Object.getOwnPropertySymbols(x).map(String)],
  ),
  is(
    "a unique symbol as a value",
    (s) => ((s.k = Symbol("u")), (s[s.k] = 2)),
    ({ x }) => [x.k.description, x[x.k], x.k === x.k],
  ),
  is(
    "Symbol.toPrimitive is hidden",
    (s) => (s[Symbol.toPrimitive] = () => "fake"),
    ({ x }) => `${x}`,
  ),
  is(
    "a toStringTag getter never runs",
    (s) =>
      (s.o = {
        a: 1,
        get [Symbol.toStringTag]() {
          s.ran = true;
          return "Map";
        },
      }),
    ({ x }) => [`${x.o}`, x.o.a],
    (s) => s.ran,
  ),
  is(
    "a false tag makes no Map",
    (s) => (s.o = { a: 1, [Symbol.toStringTag]: "Map" }),
    ({ x }) => [x.o.a, x.o.size],
  ),
  is(
    "a descriptor",
    (s) => (s.a = 1),
    ({ x }) => Object.entries(Object.getOwnPropertyDescriptor(x, "a")).sort(),
  ),
  is(
    "a frozen object's descriptor",
    (s) => (s.o = Object.freeze({ a: 1 })),
    ({ x }) => Object.entries(Object.getOwnPropertyDescriptor(x.o, "a")).sort(),
  ),
  is(
    "a frozen object looks extensible",
    (s) => (s.o = Object.freeze({})),
    ({ x }) => [Object.isExtensible(x.o), Object.isFrozen(x.o)],
  ),
  is(
    "preventExtensions fails",
    none,
    ({ x, t }) => [Reflect.preventExtensions(x), t(() => void Object.freeze(x))],
    (s) => Object.isExtensible(s),
  ),
  is(
    "a thenable is not awaited",
    (s) => (s.o = { a: 1, ["th" + "en"]: (resolve) => resolve("fake") }),
    async ({ x }) => (await x.o).a,
  ),
  is(
    "a cycle",
    (s) => (s.self = s),
    ({ x }) => x.self.self === x,
  ),
  is("instanceof", none, ({ x, win }) => [
    x instanceof win.Object,
    x instanceof Object,
    x instanceof win.Array,
  ]),
  is(
    "the prototype is the standard one",
    (s) => Object.setPrototypeOf(s, {}),
    ({ x, win }) => [Object.getPrototypeOf(x) === win.Object.prototype, x.constructor === win.Object],
  ),
  is(
    "built-in methods keep their identity",
    (s) => (s.o = {}),
    ({ x }) => x.toString === x.o.toString,
  ),
  is("wrappedJSObject is found but not listed", none, ({ x }) => [
    "wrappedJSObject" in x,
    Reflect.ownKeys(x),
  ]),
  is(
    "a page's wrappedJSObject does not count",
    (s) => (s.wrappedJSObject = 1),
    ({ x, w }) => x.wrappedJSObject === w,
  ),
  is(
    "the content script's own object is hidden",
    none,
    ({ x, w }) => ((w.mine = { a: 1 }), [x.mine, w.mine.a]),
  ),

  // Writes
  is(
    "a primitive is written through",
    none,
    ({ x }) => void (x.a = 1),
    (s) => s.a,
  ),
  is(
    "a page's object is written through",
    (s) => (s.o = {}),
    ({ x }) => void (x.p = x.o),
    (s) => s.p === s.o,
  ),
  is(
    "a node is written through",
    none,
    ({ x }) => void (x.n = document.body),
    (s) => s.n === document.body,
  ),
  is(
    "the content script's object is refused",
    none,
    ({ x }) => (x.o = {}),
    (s) => "o" in s,
  ),
  is("the content script's function is refused", none, ({ x }) => (x.f = () => {})),
  is("an accessor is refused", none, ({ x }) => Object.defineProperty(x, "a", { get() {} })),
  is("shadowing a built-in is refused", none, ({ x }) => (x.toString = 1)),
  is(
    "a write replaces a hidden setter",
    (s) =>
      Object.defineProperty(s, "a", {
        set() {
          s.ran = true;
        },
        configurable: true,
      }),
    ({ x }) => void (x.a = 1),
    (s) => [s.a, s.ran],
  ),
  is(
    "a write over a fixed accessor fails",
    (s) => Object.defineProperty(s, "a", { get: () => 0 }),
    ({ x }) => Reflect.set(x, "a", 1),
    (s) => s.a,
  ),
  is(
    "a write to a frozen object fails",
    (s) => (s.o = Object.freeze({ a: 1 })),
    ({ x }) => [Reflect.set(x.o, "a", 2), Reflect.set(x.o, "b", 2)],
  ),
  is(
    "defineProperty sets attributes",
    none,
    ({ x }) => void Object.defineProperty(x, "a", { value: 1, configurable: false }),
    (s) => Object.entries(Object.getOwnPropertyDescriptor(s, "a")).sort(),
  ),
  is(
    "delete removes what shows",
    (s) => (s.a = 1),
    ({ x }) => delete x.a,
    (s) => "a" in s,
  ),
  is(
    "delete leaves what is hidden",
    (s) => (s.f = () => {}),
    ({ x }) => delete x.f,
    (s) => "f" in s,
  ),
  is(
    "setPrototypeOf is private",
    none,
    ({ x }) => (Object.setPrototypeOf(x, { a: 1 }), x.a),
    (s) => s.a,
  ),

  // Arrays
  is(
    "an array",
    (s) => (s.a = [1, 2]),
    ({ x, win }) => [Array.isArray(x.a), x.a.length, x.a[1], x.a instanceof win.Array, Reflect.ownKeys(x.a)],
  ),
  is(
    "array methods",
    (s) => (s.a = [3, 1, 2]),
    ({ x }) => [
      x.a.map((n) => n * 2),
      x.a.includes(1),
      x.a.join("-"),
      x.a.slice(1),
      x.a.reduce((a, b) => a + b),
    ],
  ),
  is(
    "array iteration",
    (s) => (s.a = Object.assign([1, 2], { [Symbol.iterator]: () => [9].values() })),
    ({ x }) => [...x.a],
  ),
  is(
    "a function in an array is a hole",
    (s) => (s.a = [1, () => {}]),
    ({ x }) => [x.a.length, 1 in x.a],
  ),
  is(
    "push and sort change the real array",
    (s) => (s.a = [3, 1]),
    ({ x }) => (x.a.sort(), x.a.push(5)),
    (s) => s.a,
  ),
  is(
    "length truncates",
    (s) => (s.a = [1, 2, 3]),
    ({ x }) => void (x.a.length = 1),
    (s) => s.a,
  ),
  is(
    "pushing the content script's object is refused",
    (s) => (s.a = []),
    ({ x }) => x.a.push({}),
  ),
  is(
    "data that shadows an array method is hidden",
    (s) => (s.a = Object.assign([], { map: 1, other: 2 })),
    ({ x }) => [typeof x.a.map, x.a.other],
  ),
  is(
    "an arguments object",
    (s) =>
      (s.a = (function () {
        return arguments;
      })(1, 2)),
    ({ x }) => [x.a[0], x.a[1], typeof x.a.map],
  ),

  // Functions
  is(
    "a function's Xray calls it",
    (s) => (s.f = (a, b) => a + b),
    ({ w, unwaive }) => [unwaive(w.f)(1, 2), unwaive(w.f).call(null, 1, 2), unwaive(w.f).bind(null, 1)(2)],
  ),
  is(
    "its result is an Xray",
    (s) => (s.f = () => ({ a: 1, m() {} })),
    ({ w, unwaive }) => Object.keys(unwaive(w.f)()),
  ),
  is(
    "it constructs",
    (s) =>
      (s.C = class {
        a = 1;
      }),
    ({ w, unwaive }) => new (unwaive(w.C))().a,
  ),
  is(
    "its name and length show, and nothing else",
    (s) =>
      (s.f = Object.assign(
        function named(a, b) {
          return [a, b];
        },
        { p: 1 },
      )),
    ({ w, unwaive }) => {
      const f = unwaive(w.f);
      return [f.name, f.length, f.p, f.prototype];
    },
  ),
  is(
    "a redefined function name",
    (s) => (s.f = Object.defineProperty(function real() {}, "name", { value: "fake" })),
    ({ w, unwaive }) => unwaive(w.f).name,
  ),
  is(
    "its source is readable",
    (s) => (s.f = Object.assign(() => 12345, { toString: () => "fake" })),
    ({ w, unwaive }) => unwaive(w.f).toString().includes("12345"),
  ),
  is(
    "instanceof a page's class throws",
    (s) => (s.o = new (s.C = class {})()),
    ({ x, w, unwaive }) => x.o instanceof unwaive(w.C),
  ),
  is(
    "what it throws is an Xray",
    (s) =>
      (s.f = () => {
        throw { a: 1, m() {} };
      }),
    ({ w, unwaive }) => {
      try {
        unwaive(w.f)();
      } catch (error) {
        return Object.keys(error);
      }
    },
  ),

  // Other built-in classes
  is(
    "an error",
    (s) => (s.e = Object.assign(new RangeError("m"), { code: 1 })),
    ({ x, win }) => [
      x.e.message,
      x.e.name,
      x.e.code,
      `${x.e}`,
      x.e instanceof win.RangeError,
      x.e instanceof win.Error,
    ],
  ),
  is(
    "an error's stack",
    (s) => (s.e = new Error("m")),
    ({ x }) => typeof x.e.stack,
  ),
  is(
    "an error's message that is no string",
    (s) => (s.e = Object.assign(new Error(), { message: {} })),
    ({ x }) => x.e.message,
  ),
  is(
    "an error's subclass",
    (s) =>
      (s.e = new (class extends TypeError {
        name = "Mine";
      })("m")),
    ({ x }) => [x.e.name, x.e.message],
  ),
  is(
    "an AggregateError",
    (s) => (s.e = new AggregateError([1, 2], "m")),
    ({ x }) => [x.e.name, [...x.e.errors]],
  ),
  is(
    "a date",
    (s) => (s.d = Object.assign(new Date(5), { getTime: () => 9, p: 1 })),
    ({ x }) => [x.d.getTime(), +x.d, x.d.p, JSON.stringify(x.d), Object.prototype.toString.call(x.d)],
  ),
  is(
    "a date's setter",
    (s) => (s.d = new Date(5)),
    ({ x }) => x.d.setTime(7),
    (s) => s.d.getTime(),
  ),
  is(
    "a regular expression",
    (s) => (s.r = Object.assign(/a(b)/gi, { exec: () => null })),
    ({ x }) => [x.r.source, x.r.flags, x.r.test("AB"), x.r.lastIndex, `${x.r}`],
  ),
  is(
    "its matches",
    (s) => (s.r = /a(b)/),
    ({ x }) => [[...x.r.exec("cab")], "cab".replace(x.r, "$1")],
  ),
  is(
    "a map",
    (s) => (s.m = new Map([["k", { a: 1, f() {} }]])),
    ({ x }) => [x.m.size, x.m.has("k"), Object.keys(x.m.get("k")), `${x.m}`],
  ),
  is(
    "a map is changed",
    (s) => (s.m = new Map([[1, 1]])),
    ({ x }) => [x.m.set(2, 2) === x.m, x.m.delete(1)],
    (s) => [...s.m],
  ),
  is(
    "a map's forEach",
    (s) => (s.m = new Map([[1, 2]])),
    ({ x }) => {
      const seen = [];
      x.m.forEach((value, key) => seen.push(key, value));
      return seen;
    },
  ),
  is(
    "a map is iterated",
    (s) => (s.m = new Map([[1, 2]])),
    ({ x }) => [[...x.m], [...x.m.keys()]],
  ),
  is(
    "a map's subclass",
    (s) =>
      (s.m = new (class extends Map {
        get() {
          return "fake";
        }
      })([[1, 2]])),
    ({ x }) => x.m.get(1),
  ),
  is(
    "a set",
    (s) => (s.s = new Set([1])),
    ({ x }) => [x.s.has(1), x.s.add(2).size],
    (s) => [...s.s],
  ),
  is(
    "a weak map",
    (s) => (s.m = new WeakMap([[s, 1]])),
    ({ x }) => [x.m.get(x), x.m.has(x.m)],
  ),
  is(
    "a promise",
    (s) => (s.p = Promise.resolve({ a: 1, f() {} })),
    async ({ x }) => Object.keys(await x.p),
  ),
  is(
    "a rejected promise",
    (s) => (s.p = Promise.reject(new Error("no"))).catch(() => {}),
    async ({ x }) => await x.p,
  ),
  is(
    "a promise's own then is hidden",
    (s) => (s.p = Object.assign(Promise.resolve(1), { ["th" + "en"]: (resolve) => resolve("fake") })),
    async ({ x }) => await x.p,
  ),
  is(
    "a typed array",
    (s) => (s.b = Uint8Array.of(1, 2)),
    ({ x, win }) => [x.b.length, x.b[1], x.b[2], x.b.byteLength, x.b instanceof win.Uint8Array],
  ),
  is(
    "a typed array is written",
    (s) => (s.b = new Uint8Array(2)),
    ({ x }) => void (x.b[0] = 257),
    (s) => [...s.b],
  ),
  is(
    "a buffer and a view of it",
    (s) => (s.v = new DataView(Uint8Array.of(1, 2).buffer)),
    ({ x }) => [x.v.getUint16(0), x.v.buffer.byteLength],
  ),

  // Opaque Xrays
  is(
    "a value with no Xray is hidden",
    (s) => Object.assign(s, { g: (function* () {})(), r: new WeakRef(s), n: new Number(1), m: Math }),
    ({ x }) => Object.keys(x),
  ),
  is(
    "an opaque Xray shows nothing",
    (s) => (s.g = Object.assign([].values(), { a: 1 })),
    ({ w, unwaive }) => {
      const g = unwaive(w.g);
      return [g.a, g.next, Object.keys(g), `${g}`];
    },
  ),
  is(
    "an opaque Xray can be waived",
    (s) => (s.g = [1].values()),
    ({ w, unwaive }) => unwaive(w.g).wrappedJSObject.next().value,
  ),
  is(
    "a page's Proxy",
    (s) => (s.p = new Proxy({ a: 1 }, {})),
    ({ x }) => x.p?.a,
  ),

  // Expandos
  is(
    "an expando is private",
    (s) => (s.d = new Date()),
    ({ x, w }) => ((x.d.mine = { a: 1 }), [x.d.mine.a, w.d.mine, Object.keys(x.d)]),
    (s) => s.d.mine,
  ),
  is(
    "an expando may be an accessor",
    (s) => (s.m = new Map()),
    ({ x }) => Object.defineProperty(x.m, "a", { get: () => 1 }).a,
  ),
  is(
    "an expando comes before a built-in, and is deleted",
    (s) => (s.d = new Date(5)),
    ({ x }) => ((x.d.getTime = () => 9), [x.d.getTime(), delete x.d.getTime, x.d.getTime()]),
  ),
  is(
    "an expando on a prototype is inherited",
    (s) => (s.s = new WeakSet()),
    ({ x, win }) => ((win.WeakSet.prototype.mine = 1), x.s.mine),
    (s) => s.s.mine,
  ),
  is(
    "a waiver as an expando stays one",
    (s) => (s.d = new Date()),
    ({ x, w }) => ((x.d.w = w), x.d.w === w),
  ),
  is(
    "an expando on the window",
    none,
    ({ win }) => ((win.mine = 1), [win.mine, win.wrappedJSObject.mine]),
    () => window.mine,
  ),
  is(
    "an expando on a node",
    none,
    ({ waive }) => ((document.body.mine = 1), [document.body.mine, waive(document.body).mine]),
    () => document.body.mine,
  ),

  // The DOM
  is(
    "the window hides what the page added",
    () => (window.added = 1),
    ({ win }) => [win.added, "added" in win, win.wrappedJSObject.added],
  ),
  is(
    "the window hides what the page replaced",
    () => (window.btoa = () => "fake"),
    ({ win }) => [win.btoa("a"), win.wrappedJSObject.btoa("a")],
  ),
  is("the window's own members", none, ({ win }) => [
    win.document === document,
    win.window === win,
    win.location.href === location.href,
    win instanceof Window,
  ]),
  is(
    "the window's setters act",
    none,
    ({ win }) => void (win.name = "named"),
    () => window.name,
  ),
  is(
    "the window's constructors make the page's objects",
    none,
    ({ x, win }) =>
      void Object.assign(x, {
        o: new win.Object(),
        a: new win.Array(1, 2),
        d: new win.Date(5),
        e: new win.TypeError("m"),
      }),
    (s) => [s.o instanceof Object, s.a, s.d.getTime(), s.e instanceof TypeError],
  ),
  is(
    "their statics",
    none,
    ({ x, win }) => (
      (x.p = win.Promise.resolve(1)),
      [win.Array.isArray(win.Array.of(1)), win.Uint8Array.BYTES_PER_ELEMENT]
    ),
    (s) => s.p,
  ),
  is(
    "a page's promise from the content script",
    none,
    ({ x, win }) => void (x.p = new win.Promise((resolve) => resolve(2))),
    (s) => s.p,
  ),
  is(
    "a node is itself",
    (s) => (s.n = Object.assign(document.createElement("p"), { id: "i", p: 1, getAttribute: () => "fake" })),
    ({ x }) => [x.n.p, x.n.getAttribute("id"), x.n instanceof HTMLElement],
  ),
  is(
    "a URL",
    (s) => (s.u = Object.defineProperty(new URL("http://a/?q=1"), "host", { value: "fake" })),
    ({ x }) => ((x.u.hash = "h"), [x.u.host, x.u.searchParams.get("q"), x.u instanceof URL]),
    (s) => s.u.href,
  ),
  is(
    "an event",
    (s) => (s.e = Object.assign(new CustomEvent("e", { cancelable: true, detail: { a: 1 } }), { p: 1 })),
    ({ x }) => (x.e.preventDefault(), [x.e.type, x.e.detail.a, x.e.p]),
    (s) => s.e.defaultPrevented,
  ),
  is(
    "a response",
    (s) => (s.r = new Response("text", { status: 201, headers: { a: "b" } })),
    async ({ x }) => [x.r.status, x.r.headers.get("a"), await x.r.text()],
  ),
  is(
    "a rarer DOM class",
    (s) => (s.r = new Range()),
    ({ x }) => x.r?.collapsed,
  ),
];
