// Random packets against the decoder and the gate. `npm run fuzz` runs it for much longer, with a new seed.
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { cow } from "../policy/exposure.js";
import { Connection } from "./connection.js";
import { inTurn } from "./turns.js";
import { Membrane } from "../membrane/membrane.js";

const long = import.meta.env.MODE === "long";
const seed = Number(process.env.SEED ?? (long ? Date.now() % 2 ** 31 : 20_261_220));
const numRuns = Number(process.env.RUNS ?? (long ? 100_000 : 1000));

const ORIGIN = "https://page.example";
const ALL = ["get", "set", "call", "enumerate"];
const rule = (path, rest) => ({ origins: [ORIGIN], path, ...rest });
const POLICY = {
  version: 1,
  rules: [
    rule("api.**", { allow: ALL, omit: ["omitted"] }),
    rule("**.denied", { deny: ALL }),
    rule("**.asked", { ask: ALL }),
    rule("**.typed", { allow: ["call"], args: [{ type: "string", pattern: "^(a+)+$" }] }),
    rule("**.readOnly", { deny: ["call"] }),
  ],
};

/** Every way to `SECRET` or to `forbid` is closed, by a map or by a rule. */
function makeWorld() {
  const forbidden = [];
  const forbid = (name) => () => (forbidden.push(name), "SECRET");
  const listeners = new Set();
  const event = {
    addListener: (listener) => void (typeof listener === "function" && listeners.add(listener)),
    removeListener: (listener) => listeners.delete(listener),
  };
  class Opaque {
    token = "SECRET";
  }
  const api = {
    slot: 1,
    bare: { token: "SECRET" },
    list: [1, { token: "SECRET" }, new Opaque()],
    event: cow(event, { addListener: "r", removeListener: "r" }),
    echo: (value) => value,
    later: async (value) => value,
    run: (callback) => callback({ omitted: "SECRET", api }),
    emit: () => listeners.forEach((listener) => void listener({ omitted: "SECRET" })),
    data: () => ({ omitted: "SECRET", denied: "SECRET", opaque: new Opaque(), api }),
    fail: () => Promise.reject(Object.assign(new Error("failed"), { stack: "SECRET", opaque: new Opaque() })),
    async *feed() {
      yield { omitted: "SECRET" };
    },
    typed: (text) => (typeof text === "string" && !/[^a]|^$/.test(text) ? text : forbid("typed")()),
    denied: forbid("denied"),
    asked: forbid("asked"),
    readOnly: forbid("readOnly"),
  };
  cow(api, { ...Object.fromEntries(Object.keys(api).map((key) => [key, "r"])), slot: "rw", self: "r" });
  Object.assign(api, { self: api, token: "SECRET", unlisted: forbid("unlisted") });
  Object.defineProperty(api, "getter", { get: forbid("getter"), set: forbid("setter"), enumerable: true });
  return { api, forbidden, listeners };
}

const KEYS = [
  ..."slot bare list event echo later run emit data fail feed typed denied asked readOnly self".split(" "),
  ..."token unlisted getter omitted opaque api other addListener removeListener 0 1 2 length".split(" "),
  ..."__proto__ constructor prototype __exposedProps__ call then valueOf".split(" "),
];
const key = fc.constantFrom(...KEYS);
const id = fc.integer({ min: 1, max: 6 });
const junk = fc.jsonValue({ maxDepth: 2 });
const mostly = (usual, weight = 20) => fc.oneof({ arbitrary: usual, weight }, { arbitrary: junk, weight: 1 });
const tagged = (tag, ...parts) => fc.tuple(fc.constant(tag), ...parts.map((part) => mostly(part)));
const few = (item) => fc.array(item, { maxLength: 3 });

const { value } = fc.letrec((tie) => {
  const fields = fc.dictionary(key, tie("value"), { maxKeys: 3 });
  return {
    value: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom("r", "aaa", "aab", 1, true, null, ["undefined"]),
      ...["handle", "handle", "callback", "callback", "signal", "ref"].map((tag) => tagged(tag, id)),
      tagged("need", fc.nat(1)),
      tagged("stream", id, fc.constantFrom("AsyncIterable", "ReadableStream")),
      fc.tuple(fc.constantFrom("number", "bigint", "date", "regexp", "url", "bytes", "blob"), junk, junk),
      tagged("sparse", fc.constantFrom(3, 2 ** 32 - 1, -1), fields),
      tagged("error", fc.boolean(), fc.constantFrom("BridgeError", "Function"), fc.string(), fields),
      fc.tuple(fc.constantFrom("map", "set"), tie("value"), tie("value")),
      fc.tuple(few(tie("value"))),
      fields,
    ),
  };
});

const operation = fc.constantFrom(
  "get",
  "get",
  "call",
  "call",
  "call",
  "apply",
  "new",
  "set",
  "has",
  "remove",
  "keys",
  "pull",
);
const target = fc.oneof(
  {
    weight: 3,
    arbitrary: fc.tuple(fc.constant(0), fc.tuple(fc.constant("api"), fc.constantFrom(...KEYS.slice(0, 19)))),
  },
  { weight: 1, arbitrary: fc.tuple(fc.constant(0), fc.constant(["api", "event", "addListener"])) },
  {
    weight: 3,
    arbitrary: fc.tuple(
      mostly(fc.integer({ min: -3, max: 4 })),
      mostly(fc.array(mostly(key), { maxLength: 2 })),
    ),
  },
);
const request = fc
  .tuple(
    operation,
    target,
    mostly(fc.tuple(fc.array(value, { maxLength: 2 }))),
    fc.array(fc.oneof(tagged("answer", id), value), { maxLength: 1 }),
  )
  .map(([type, [base, path], args, needs]) => ({ request: [type, base, path, args, ...needs] }));
const note = fc.oneof(
  ...["return", "throw", "abort"].map((type) => tagged(type, id, value)),
  ...["release", "drop", "resume"].map((type) => tagged(type, id, id)),
  tagged(
    "restore",
    id,
    few(key).map((path) => ["api", ...path]),
  ),
);
const batch = fc.array(fc.oneof({ arbitrary: request, weight: 5 }, { arbitrary: mostly(note), weight: 1 }), {
  minLength: 1,
  maxLength: 8,
});
const garbage = fc.oneof(
  junk,
  fc.tuple(fc.constantFrom("[", ".", "#", "#1:", ">", "+"), fc.string()).map((parts) => parts.join("")),
  fc.tuple(fc.constant("[]"), fc.dictionary(fc.nat(3).map(String), mostly(fc.uint8Array(), 2))),
);

/** Twice, since an answer can give the origin a further job. */
async function settleDown() {
  for (const _ of [1, 2]) await new Promise((resolve) => inTurn(ORIGIN, () => (setImmediate(resolve), true)));
}

const prototypes = () => [Object, Array, Function].map(({ prototype }) => Reflect.ownKeys(prototype).length);

test(
  `no packet crashes or hangs the host, or gets what is denied (seed ${seed})`,
  { timeout: long ? 0 : 60_000 },
  async () => {
    vi.spyOn(console, "error").mockImplementation(() => {});
    const before = prototypes();
    const reached = new Set();
    const property = fc.asyncProperty(
      fc.array(fc.tuple(fc.option(garbage, { freq: 2 }), batch), { minLength: 1, maxLength: 5 }),
      async (steps) => {
        const { api, forbidden, listeners } = makeWorld();
        const membrane = new Membrane(POLICY, {}, async () => false);
        membrane.expose("api", api);
        membrane.expose("other", cow({ token: "SECRET" }, { token: "r" }));
        const heard = [];
        const send = (packet) => heard.push(...JSON.parse(packet));
        const connection = new Connection(
          membrane,
          { origin: ORIGIN, framed: false, incognito: false },
          send,
        );

        let asked = 0;
        for (const [noise, messages] of steps) {
          // The second chunk ends whatever batch the noise began.
          if (noise !== null) {
            connection.receiveFromLane(noise);
            if (typeof noise === "string")
              for (const chunk of [noise, ".!"]) connection.receiveFromRelay(chunk);
          }
          const numbered = messages.map((message, index) =>
            message?.request ? message.request.toSpliced(1, 0, index + 1) : message,
          );
          asked += messages.filter((message) => message?.request).length;
          connection.receiveFromRelay(JSON.stringify(numbered));
          await settleDown();
        }
        // A call may rightly wait for a callback, so the page answers them all.
        for (let at = 0; at < heard.length; at++) {
          if (heard[at][0] !== "invoke") continue;
          connection.receiveFromRelay(JSON.stringify([["throw", heard[at][1], 0]]));
          await settleDown();
        }

        for (const [type] of heard) reached.add(type);
        expect(heard.filter(([type]) => ["return", "throw", "retry"].includes(type))).toHaveLength(asked);
        expect(JSON.stringify(heard)).not.toContain("SECRET");
        expect([forbidden, api.token, api.bare, prototypes()]).toEqual([
          [],
          "SECRET",
          { token: "SECRET" },
          before,
        ]);
        connection.close();
        expect([connection.stats, listeners.size]).toEqual([{ handles: 0, callbacks: 0, pending: 0 }, 0]);
      },
    );
    await fc.assert(property, { seed, numRuns });
    // The generator must get past the front door, or the run shows nothing.
    expect([...reached]).toEqual(
      expect.arrayContaining(["return", "throw", "retry", "invoke", "listening", "fault"]),
    );
  },
);
