// Random object graphs, policies and programs. They lean towards where features meet.
import fc from "fast-check";
import { EVENTS, LINKS, METHODS, NAMES } from "./world.js";

const [A, B] = ["https://a.test", "https://b.test"];
export const SITES = [
  { origin: A, framed: false },
  { origin: B, framed: false },
  { origin: A, framed: true },
  { origin: A, framed: false },
  { origin: A, framed: false, from: "content" },
  { origin: "self", framed: false },
  { origin: "self", framed: true },
];
/** Only pages have the synchronous route, so there more tabs of the first site stand in for the other callers. */
export const sitesOn = (route, sites = SITES) =>
  sites.map((site) => (route === "local" && (site.from || site.origin === "self") ? sites[0] : site));
const CALLERS = [
  { origins: [A, B, "self"] },
  { origins: [A, B, "self"] },
  { origins: [A, B] },
  { origins: [A] },
  { origins: [B, "self"] },
  { origins: [A], from: "content" },
];
export const ACTIONS = ["get", "set", "call", "enumerate"];

/** Earlier choices are likelier where `weights` says so. */
const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const one = (...values) => fc.constantFrom(...values);
const words = (...texts) => one(...texts.map((text) => text.split(" ").filter(Boolean)));
const joined = (...parts) => fc.tuple(...parts).map((lists) => lists.flat());
const pick = fc.noBias(fc.nat(999));

export const plans = fc.tuple(
  ...NAMES.map(() =>
    fc.record({
      links: fc.tuple(...LINKS.map(() => one(...NAMES))),
      unlisted: weighted(
        [3, one([])],
        [1, fc.subarray(["secret", "sign", "watch", "b", "current"], { maxLength: 2 })],
      ),
      ownSign: one(false, false, true),
    }),
  ),
);

/** A run has a few favourite methods, so that its rules and its calls are about the same ones. */
const FOCUSES = [
  ["sign", "method", "slot"],
  ["watch", "open"],
  ["watch", "onData addListener", "onData removeListener", "onStuck addListener"],
  ["onData addListener", "onData removeListener", "watch"],
  ["echo", "store", "slot", "config", "sign"],
  ["dump", "open", "echo"],
  ["feed", "later", "open"],
  [...METHODS, "slot"],
];

export const patternsFor = (focus) =>
  weighted(
    [
      3,
      joined(
        words("o a", "o b", "o b", "o c", "o *", "o current", "o"),
        words("**", "**", "*", "", "secret"),
      ),
    ],
    [
      4,
      joined(
        words("o", "o a", "o b", "o *", "**"),
        words(...focus),
        words("", "", "", "**", "()", "() **", "() secret", "() *"),
      ),
    ],
    [
      1,
      joined(
        words("** dump ()"),
        words(
          "first secret",
          "second secret",
          "first",
          "first b **",
          "second b **",
          "map 0",
          "map 7",
          "map null",
          "set 0",
          "list 0",
          "ring secret",
        ),
      ),
    ],
    [1, words("** secret", "** map 7", "** settings", "** c", "o c slot **")],
  );

export const TOPICS = ["public", "private", 1];
const schemas = one(
  [{ enum: ["public"] }, true],
  [{ enum: ["public", "private"] }, true],
  [{ enum: ["private", 1] }, true],
  [true, true],
  [],
);
export const omits = one(["secret"], ["secret"], ["c"], ["b", "7"]);
export const rates = fc.record({ calls: fc.integer({ min: 1, max: 3 }), seconds: one(1000) });
export const actions = one(
  ["call"],
  ["call"],
  ["call"],
  ["get"],
  ["get"],
  ["get", "call"],
  ["set"],
  ["enumerate"],
  ACTIONS,
);

export function rulesFor(focus, { asks = true, rated = true } = {}) {
  const effects = weighted(
    [3, fc.record({ deny: actions })],
    [asks ? 2 : 0, fc.record({ ask: actions })],
    [2, fc.record({ allow: actions })],
    [3, fc.record({ allow: one(["call"], ACTIONS), omit: omits })],
    [3, fc.record({ allow: one(["call"], ["call", "set"]), args: schemas })],
    [asks ? 1 : 0, fc.record({ ask: one(["call"]), args: schemas })],
    [rated ? 1 : 0, fc.record({ allow: actions, rate: rates })],
  );
  const rule = fc
    .tuple(one(...CALLERS), patternsFor(focus), one(false, false, true), effects)
    .map(([callers, words, frames, effect]) => ({
      ...callers,
      words,
      frames,
      allow: [],
      ask: [],
      deny: [],
      ...effect,
    }));
  const broad = (words, allow) => ({
    origins: [A, B, "self"],
    words,
    frames: true,
    allow,
    ask: [],
    deny: [],
  });
  const base = weighted(
    [8, one([broad(["o", "**"], ACTIONS)])],
    [1, one([broad(["o", "**"], ["call"])])],
    [2, one([{ ...broad(["o", "**"], ACTIONS), frames: false }, broad(["o", "a", "**"], ACTIONS)])],
    [
      1,
      one([broad(["o", "*"], ACTIONS), broad(["o", "a", "**"], ACTIONS), broad(["o", "b", "*"], ["call"])]),
    ],
  );
  return joined(base, fc.array(rule, { maxLength: 4 }));
}

/** A page's operation. Each `pick` chooses among what that page holds by then. */
export function operationsFor(focus, callbacks = fc.nat(1)) {
  const page = one(0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 4, 4, 5, 6);
  const place = weighted(
    [3, fc.record({ path: words("o", "o a", "o a", "o b", "o b", "o c", "o a b", "o current", "o c slot") })],
    [2, fc.record({ base: pick, path: words("", "", "", "a", "current") })],
  );
  const wrapper = fc.record({ wrapper: pick });
  const topic = one(...TOPICS);
  const callback = fc.record({ callback: callbacks });
  const plainArgs = weighted([2, one([])], [3, fc.tuple(topic)], [2, fc.tuple(wrapper)]);
  const argsFor = (method) =>
    /watch|Listener/.test(method)
      ? weighted(
          [4, fc.tuple(topic, callback)],
          [2, fc.tuple(callback)],
          [1, fc.tuple(wrapper, callback)],
          [1, fc.tuple(wrapper)],
        )
      : /echo|store/.test(method)
        ? fc.tuple(wrapper)
        : plainArgs;
  const at = (type, keys, rest = {}) =>
    fc
      .tuple(place, keys, fc.record({ page, ...rest }))
      .map(([where, more, fields]) => ({ ...where, ...fields, type, path: [...where.path, ...more] }));
  const calls = (rest) =>
    fc.oneof(...focus.map((method) => at("call", words(method), { args: argsFor(method), ...rest })));
  const readable = words(
    ...LINKS,
    ...LINKS,
    ...EVENTS,
    "id",
    "secret",
    "slot",
    "slot",
    "settings",
    "settings",
    "map",
    ...focus,
  );
  return weighted(
    [6, at("get", readable)],
    [2, fc.record({ page, type: one("get"), path: words("o a", "o b") })],
    [1, at("has", readable)],
    [1, at("keys", words(""))],
    [
      1,
      at("set", words("slot", "slot", "slot", "id"), { args: fc.tuple(weighted([4, wrapper], [1, topic])) }),
    ],
    [9, calls()],
    [3, calls({ self: pick })],
    [
      2,
      fc.record({
        page,
        type: one("call"),
        callee: pick,
        path: one([]),
        args: plainArgs,
        self: fc.option(pick, { nil: undefined, freq: 2 }),
      }),
    ],
    [focus.includes("feed") ? 3 : 0, fc.record({ page, type: one("pull"), stream: pick })],
    [focus.includes("watch") ? 4 : 0, one({ type: "emit" })],
    [focus.includes("later") ? 1 : 0, one({ type: "finish" })],
  );
}

export const revocations = fc.record({
  type: one("revoke"),
  target: one("a", "a", "b", "b", "c", "a.sign", "b.onData", A, B),
});

export const withFocus = (make) => fc.noBias(fc.oneof(...FOCUSES.map(make)));

export const runs = withFocus((focus) => {
  const policy = rulesFor(focus);
  const step = weighted(
    [40, operationsFor(focus)],
    [4, fc.record({ type: one("answer"), question: pick, isYes: one(true, true, false) })],
    [3, fc.record({ type: one("setPolicy"), policy })],
    [2, fc.record({ type: one("addOmit"), omit: omits })],
    [1, weighted([3, revocations], [1, one({ type: "restart" })])],
  );
  return fc.record({ plan: plans, policy, steps: fc.array(step, { maxLength: 80, size: "max" }) });
});
