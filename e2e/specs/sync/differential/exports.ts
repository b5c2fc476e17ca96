import { scenario as is } from "./scenario.js";

const none = undefined;

export const EXPORTS = [
  is(
    "exportFunction defines a function",
    none,
    ({ x, exportFunction }) => void exportFunction((a, b) => a + b, x, { defineAs: "f" }),
    (s) => [s.f(1, 2), s.f.name, s.f.length, s.f instanceof Function, Object.keys(s)],
  ),
  is(
    "on the window",
    none,
    ({ win, exportFunction }) => (exportFunction(() => 1, win, { defineAs: "exported" }), win.exported),
    () => window.exported(),
  ),
  is(
    "on a node",
    none,
    ({ exportFunction }) => void exportFunction(() => 1, document.body, { defineAs: "exported" }),
    () => document.body.exported(),
  ),
  is(
    "on a DOM prototype",
    none,
    ({ win, exportFunction }) =>
      void exportFunction(() => 1, win.HTMLHRElement.prototype, { defineAs: "exported" }),
    () => document.createElement("hr").exported(),
  ),
  is(
    "without defineAs",
    none,
    ({ w, exportFunction }) =>
      void (w.f = exportFunction(function named() {
        return 1;
      }, w)),
    (s) => [s.f(), s.f.name],
  ),
  is("the content script calls what it exported", none, ({ x, exportFunction }) =>
    exportFunction((a) => a + 1, x)(1),
  ),
  is(
    "defineAs runs no setter",
    (s) =>
      Object.defineProperty(s, "f", {
        set() {
          s.ran = true;
        },
        configurable: true,
      }),
    ({ x, exportFunction }) => void exportFunction(() => 1, x, { defineAs: "f" }),
    (s) => [s.f(), s.ran],
  ),
  is(
    "no source and no property is copied",
    none,
    ({ x, exportFunction }) =>
      void exportFunction(
        Object.assign(() => "secret", { p: 1 }),
        x,
        { defineAs: "f" },
      ),
    (s) => [`${s.f}`.includes("secret"), `${s.f}`.includes("[native code]"), s.f.p],
  ),
  is(
    "the page may add properties, and bind",
    none,
    ({ x, exportFunction }) => void exportFunction((a) => a, x, { defineAs: "f" }),
    (s) => ((s.f.p = 1), [s.f.p, s.f.bind(null, 2)(), s.f.apply(null, [3])]),
  ),
  is(
    "arguments are Xrays",
    none,
    ({ x, exportFunction }) =>
      void exportFunction((o) => `${Object.keys(o)} ${o.wrappedJSObject.m()}`, x, { defineAs: "f" }),
    (s) => s.f({ a: 1, m: () => 2 }),
  ),
  is(
    "arguments keep their identity",
    none,
    ({ x, exportFunction }) => void exportFunction((a, b) => a === b && a, x, { defineAs: "f" }),
    (s) => s.f(s, s) === s,
  ),
  is(
    "a callback is callable",
    none,
    ({ x, exportFunction }) => void exportFunction((callback) => callback(1) + 1, x, { defineAs: "f" }),
    (s) => s.f((n) => n * 10),
  ),
  is(
    "a node as an argument",
    none,
    ({ x, exportFunction }) =>
      void exportFunction((node) => node === document.body && node, x, { defineAs: "f" }),
    (s) => s.f(document.body) === document.body,
  ),
  is(
    "this is forwarded",
    none,
    ({ x, exportFunction }) =>
      void exportFunction(
        function () {
          "use strict";
          return this;
        },
        x,
        { defineAs: "f" },
      ),
    (s) => [s.f() === s, s.f.call(undefined) === window],
  ),
  is(
    "new",
    none,
    ({ x, exportFunction }) =>
      void exportFunction(
        function () {
          return new.target ? x : 1;
        },
        x,
        { defineAs: "F" },
      ),
    (s) => new s.F() === s,
  ),
  is(
    "a thrown primitive passes",
    none,
    ({ x, exportFunction }) =>
      void exportFunction(
        () => {
          throw "text";
        },
        x,
        { defineAs: "f" },
      ),
    (s) => s.f(),
  ),
  is(
    "a thrown error is replaced",
    none,
    ({ x, exportFunction }) =>
      void exportFunction(
        () => {
          throw new Error("secret");
        },
        x,
        { defineAs: "f" },
      ),
    (s) => {
      try {
        s.f();
      } catch (error) {
        return [error.name, error.message, error instanceof DOMException];
      }
    },
  ),
  is(
    "a thrown error of the page passes",
    none,
    ({ x, win, exportFunction }) =>
      void exportFunction(
        () => {
          throw new win.Error("shown");
        },
        x,
        { defineAs: "f" },
      ),
    (s) => s.f(),
  ),
  is(
    "a returned clone",
    none,
    ({ x, exportFunction, cloneInto }) =>
      void exportFunction(() => cloneInto({ a: [1] }, x), x, { defineAs: "f" }),
    (s) => s.f(),
  ),
  is(
    "an exported async function",
    none,
    ({ x, exportFunction }) => void exportFunction(async () => 1, x, { defineAs: "f" }),
    async (s) => await s.f(),
  ),
  is(
    "a cross-origin window is refused",
    none,
    ({ x, exportFunction }) => void exportFunction(() => (x.ran = true), x, { defineAs: "f" }),
    (s) =>
      [() => s.f(frames[0]), () => s.f.call(frames[0]), () => s.f(frames[0].location)].map((call) => {
        try {
          return call();
        } catch {
          return s.ran ?? "refused";
        }
      }),
  ),
  is(
    "unless it is allowed",
    none,
    ({ x, exportFunction }) =>
      void exportFunction((frame) => frame.closed, x, { defineAs: "f", allowCrossOriginArguments: true }),
    (s) => s.f(frames[0]),
  ),
  is(
    "a cross-origin window in an object is hidden",
    (s) => (s.frame = frames[0]),
    ({ x }) => "frame" in x,
  ),
  is("a cross-origin scope is refused", none, ({ exportFunction, cloneInto, createObjectIn, t }) => [
    t(() => exportFunction(() => {}, window[0])),
    t(() => cloneInto({}, window[0])),
    t(() => createObjectIn(window[0])),
  ]),
  is("exportFunction's bad arguments", none, ({ x, exportFunction, t }) => [
    t(() => exportFunction(1, x)),
    t(() => exportFunction(() => {}, 1)),
    t(() => exportFunction(() => {}, x, 1)),
    t(() => exportFunction({}, x)),
  ]),

  is(
    "cloneInto copies",
    none,
    ({ w, cloneInto }) => {
      const own = { a: [1, { b: 2 }] };
      w.c = cloneInto(own, w);
      own.a.push(3);
    },
    (s) => [s.c, s.c instanceof Object, s.c.a instanceof Array],
  ),
  is(
    "it gives an Xray",
    none,
    ({ x, cloneInto }) => {
      const c = cloneInto({ a: 1 }, x);
      x.c = c;
      c.b = 2;
      return c.wrappedJSObject !== undefined;
    },
    (s) => s.c,
  ),
  is("primitives", none, ({ x, cloneInto }) => [
    cloneInto(1, x),
    cloneInto("a", x),
    cloneInto(null, x),
    cloneInto(undefined, x),
  ]),
  is(
    "built-in classes",
    none,
    ({ x, cloneInto }) =>
      void (x.c = cloneInto(
        [new Date(5), /a/g, new Map([[1, new Set([2])]]), Uint8Array.of(3), new ArrayBuffer(5000), 6n],
        x,
      )),
    ({ c }) => [
      c[0].getTime(),
      `${c[1]}`,
      [...c[2].get(1)],
      c[3] instanceof Uint8Array && c[3][0],
      c[4].byteLength,
      `${c[5]}`,
    ],
  ),
  is(
    "an error is cloned",
    none,
    ({ x, cloneInto }) => void (x.c = cloneInto(new RangeError("m"), x)),
    (s) => [s.c instanceof RangeError, s.c.message],
  ),
  is(
    "a blob",
    none,
    ({ x, cloneInto }) => void (x.c = cloneInto({ b: new Blob(["text"], { type: "a/b" }) }, x)),
    async (s) => [s.c.b.type, await s.c.b.text()],
  ),
  is(
    "cycles and shared references",
    none,
    ({ x, cloneInto }) => {
      const own = { a: [] };
      own.b = own.a;
      own.self = own;
      x.c = cloneInto(own, x);
    },
    ({ c }) => [c.a === c.b, c.self === c],
  ),
  is(
    "getters run once, and prototypes and symbols are lost",
    none,
    ({ x, cloneInto }) => {
      let n = 0;
      x.c = cloneInto(
        {
          __proto__: { p: 1 },
          get g() {
            return ++n;
          },
          [Symbol.for("k")]: 1,
        },
        x,
      );
      return n;
    },
    ({ c }) => [c.g, c.p, Reflect.ownKeys(c)],
  ),
  is("a function is refused", none, ({ x, cloneInto }) => cloneInto({ f() {} }, x)),
  is(
    "cloneFunctions",
    none,
    ({ x, cloneInto }) => {
      x.c = cloneInto({ f: (a) => a + 1 }, x, { cloneFunctions: true });
      return [x.c.f, x.c.wrappedJSObject.f(1)];
    },
    (s) => [s.c.f(2), s.c.f.name],
  ),
  is("a node is refused", none, ({ x, cloneInto }) => cloneInto({ n: document.body }, x)),
  is(
    "wrapReflectors",
    none,
    ({ x, cloneInto }) => void (x.c = cloneInto({ n: document.body }, x, { wrapReflectors: true })),
    (s) => s.c.n === document.body,
  ),
  is(
    "deepFreeze",
    none,
    ({ x, cloneInto }) => void (x.c = cloneInto({ a: [{}] }, x, { deepFreeze: true })),
    ({ c }) => [c, c.a, c.a[0]].map(Object.isFrozen),
  ),
  is(
    "cloning an Xray copies what it shows",
    (s) =>
      (s.o = {
        a: new Date(5),
        f() {},
        get g() {
          return 1;
        },
      }),
    ({ x, cloneInto }) => void (x.c = cloneInto(x.o, x)),
    (s) => [s.c === s.o, s.c],
  ),
  is(
    "a promise is not cloned",
    none,
    ({ x, cloneInto, t }) => typeof t(() => cloneInto(Promise.resolve(), x)),
  ),
  is("cloneInto's bad options", none, ({ x, cloneInto }) => cloneInto({}, x, 1)),

  is(
    "createObjectIn gives a waiver",
    none,
    ({ x, createObjectIn, waive }) => {
      const o = createObjectIn(x, { defineAs: "o" });
      o.a = 1;
      return [waive(o) === o, x.o.a];
    },
    (s) => [s.o, s.o instanceof Object],
  ),
  is(
    "an API object",
    none,
    ({ win, createObjectIn, exportFunction }) =>
      void exportFunction(() => 1, createObjectIn(win, { defineAs: "api" }), { defineAs: "f" }),
    () => window.api.f(),
  ),
  is("createObjectIn's bad scope", none, ({ createObjectIn }) => createObjectIn(1)),
];
