// Each limit at its default edge, what the budget counts, and whose turn it is.
import { afterEach, expect, test, vi } from "vitest";
import { DEFAULT_LIMITS } from "../../page-sdk/wire/limits.js";
import { Membrane } from "../membrane/membrane.js";
import { cow } from "../policy/exposure.js";
import { Connection } from "./connection.js";
import { inTurn } from "./turns.js";

const [A, B] = ["https://a.test", "https://b.test"];
const policyOf = (...rules) => ({
  version: 1,
  rules: [{ path: "o.**", allow: ["get", "set", "call"] }, ...rules].map((rule) => ({
    origins: [A, B],
    ...rule,
  })),
});

function start(limits = {}, rules = []) {
  const held = [];
  const onData = cow(
    { addListener: (listener) => void held.push(listener), removeListener() {} },
    { addListener: "r" },
  );
  const o = {
    onData,
    echo: (value) => value,
    ignore() {},
    watch: (...args) => void held.push(args.at(-1)),
    make: () => cow({ n: 1 }, { n: "r" }),
    next: () => Object.create(o),
    hang: () => new Promise(() => {}),
    later: async () => Object.create(o),
    slow: () => void vi.advanceTimersByTime(1),
    slowLater: async () => void vi.advanceTimersByTime(1),
    get child() {
      return Object.create(o);
    },
  };
  cow(o, Object.fromEntries(Object.keys(o).map((key) => [key, "r"])));
  const membrane = new Membrane(policyOf(...rules), { rate: 1e9, ...limits }, () => new Promise(() => {}));
  membrane.expose("o", o);
  const order = [];
  const replies = [];

  function connect(origin = A) {
    const answers = new Map();
    const connection = new Connection(membrane, { origin, framed: false, incognito: false }, (text) => {
      replies.push(text);
      for (const [type, id, value] of JSON.parse(text)) {
        if (type === "return" || type === "throw") order.push(origin);
        if (type === "return") answers.set(id, value);
        if (type === "throw") answers.set(id, value[3]);
      }
    });
    const post = (messages) => {
      for (let at = 0; at < messages.length; at += 4096)
        connection.receiveFromRelay(JSON.stringify(messages.slice(at, at + 4096)));
    };
    const idle = async () => {
      do await new Promise((resolve) => inTurn(origin, () => (setImmediate(resolve), true)));
      while (order.length !== (order.seen ?? -1) && (order.seen = order.length) >= 0);
    };
    let lastId = 0;
    /** Each request is `[operation, base, path, ...args]`. A base of "last" is the request before. */
    async function ask(requests) {
      const first = lastId + 1;
      post(
        requests.map(([type, base, path, ...args]) => [
          type,
          ++lastId,
          base === "last" ? 1 - lastId : base,
          path,
          [args],
        ]),
      );
      await idle();
      return requests.map((_, index) => answers.get(first + index));
    }
    return { connection, post, idle, ask };
  }
  return { membrane, connect, order, replies, held, budget: membrane.budgetOf(A) };
}

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const over = (name, limit = DEFAULT_LIMITS[name]) => `Over the "${name}" limit of ${limit}`;
const call = (name, ...args) => ["call", 0, ["o", ...name.split(".")], ...args];
const SLOW = { timeout: 120_000 };

afterEach(() => vi.useRealTimers());

test.each([
  ["keys", (steps) => [["get", 0, ["o", ...Array(steps - 1).fill("child")]]]],
  [
    "calls",
    (steps) => [["get", 0, ["o", "child"]], ...times((steps - 2) / 2, () => ["call", "last", ["next"]])],
  ],
  [
    "calls that wait",
    (steps) => [["get", 0, ["o", "child"]], ...times((steps - 2) / 2, () => ["call", "last", ["later"]])],
  ],
])("a handle at the end of the longest path of %s can be sent back and judged again", async (_, chain) => {
  const { membrane, connect, budget } = start();
  const { ask, connection, idle } = connect();
  const [, id] = (await ask(chain(DEFAULT_LIMITS.pathLength))).at(-1);
  expect(budget.retained).toBeGreaterThan(260_000);
  expect(await ask([["get", id, ["child"]], call("echo", ["handle", id])])).toEqual([
    over("pathLength"),
    ["handle", id],
  ]);
  membrane.setPolicy(policyOf());
  expect(await ask([call("echo", ["handle", id])])).toEqual([["handle", id]]);
  connection.close();
  await idle();
  expect(budget.retained).toBe(0);
});

test("a value of the greatest depth passes a schema's rule, and comes back", async () => {
  const { ask } = start({}, [{ path: "o.echo", allow: ["call"], args: [true], omit: ["x"] }]).connect();
  const nested = (depth) => (depth > 0 ? { in: nested(depth - 1) } : ["callback", 1]);
  const { depth } = DEFAULT_LIMITS;
  expect(await ask([call("echo", nested(depth - 1)), call("echo", nested(depth))])).toEqual([
    nested(depth - 1),
    over("depth"),
  ]);
});

test.each([
  ["handles", () => call("make", "a label")],
  ["callbacks", (index) => call("onData.addListener", ["callback", index + 1])],
])("the most %s fit in the default budget, and outlast a new policy", SLOW, async (name, request) => {
  const { membrane, connect, budget } = start();
  const { ask, connection } = connect();
  const answers = await ask(times(DEFAULT_LIMITS[name] + 1, request));
  expect(answers.filter((answer) => typeof answer === "string")).toEqual([over(name)]);
  membrane.setPolicy(policyOf());
  expect(connection.stats[name]).toBe(DEFAULT_LIMITS[name]);
  connection.cutOff();
  expect(budget.retained).toBe(0);
});

test("the most calls can be in flight", async () => {
  const { ask } = start().connect();
  const answers = await ask(times(DEFAULT_LIMITS.inFlight + 1, () => call("hang", "x".repeat(4000))));
  expect(answers.filter(Boolean)).toEqual([over("inFlight")]);
});

const big = "x".repeat(100_000);

test.each([
  ["calls that wait for consent", () => [call("ignore", big)]],
  ["calls that wait for an answer", () => [call("hang"), ["call", "last", ["ignore"], big]]],
  [
    "the arguments before a listener",
    (index) => [call("onData.addListener", `${index}${big}`, ["callback", 1])],
  ],
  ["long paths", () => [["get", 0, ["o", ...Array(400).fill("child")]]]],
])("the budget bounds %s, for all of an origin's pages and no other origin", async (_, requests) => {
  const { connect, budget } = start({ retained: 350_000 }, [{ path: "o.ignore", ask: ["call"] }]);
  const [first, second, other] = [connect(), connect(), connect(B)];
  const refusals = async ({ ask }, count) =>
    (await ask(times(count, requests).flat())).filter((answer) => answer === over("retained", 350_000))
      .length;
  expect([await refusals(first, 5), await refusals(second, 1), await refusals(other, 3)]).toEqual([2, 1, 0]);
  first.connection.cutOff();
  second.connection.cutOff();
  expect(budget.retained).toBe(0);
});

test("the reason of an abort counts against the budget", async () => {
  const { connect, budget } = start({ retained: 350_000 });
  const { post, idle } = connect();
  post(times(5, (index) => ["abort", index + 1, big]));
  await idle();
  expect(Math.round(budget.retained / big.length)).toBe(3);
});

test("large arguments are not kept, and what rests on them lasts until their schemas change", async () => {
  const ruled = (maxLength) => ({
    path: "o.watch",
    allow: ["call"],
    args: [{ type: "string", maxLength }, true],
  });
  const { membrane, connect, budget } = start({}, [ruled(200_000)]);
  const { ask, connection } = connect();
  await ask([call("watch", big, ["callback", 1]), call("onData.addListener", ["callback", 2], big)]);
  expect(budget.retained).toBeLessThan(5000);
  membrane.setPolicy(policyOf({ path: "o.other", deny: ["get"] }, ruled(200_000)));
  expect(connection.stats.callbacks).toBe(2);
  membrane.setPolicy(policyOf(ruled(10)));
  expect(connection.stats.callbacks).toBe(1);
});

test("one callback can be passed with ever new arguments, and still rests on them all", async () => {
  const { membrane, connect, budget } = start();
  const { ask, connection } = connect();
  await ask(times(5000, (index) => call("watch", index, ["callback", 1])));
  expect(budget.retained).toBeLessThan(20_000);
  membrane.setPolicy(policyOf({ path: "o.watch", allow: ["call"], args: [{ maximum: 4998 }, true] }));
  expect(connection.stats.callbacks).toBe(0);
});

test("a loop that passes each result to the next call holds a bounded amount", SLOW, async () => {
  const { connect, budget } = start({ retained: 1_000_000 });
  const { ask, post } = connect();
  let [[, id]] = await ask([call("make")]);
  for (let turn = 0; turn < 5000; turn++) {
    const before = id;
    [[, id]] = await ask([call("make", ["handle", id])]);
    post([["release", before, 1]]);
  }
  expect([id, budget.retained > 0]).toEqual([5001, true]);
});

test("a call that waits for consent counts the trails of its wrappers", async () => {
  const { connect, budget } = start({}, [{ path: "o.ignore", ask: ["call"] }]);
  const { ask, post, idle } = connect();
  const [[, id]] = await ask([["get", 0, ["o", ...Array(1000).fill("child")]]]);
  await ask([call("ignore", ["handle", id])]);
  post([["release", id, 1]]);
  await idle();
  expect(budget.retained).toBeGreaterThan(200_000);
});

/** A host with lasting objects. `at` gives one, and `next` the one after its argument. */
function withList(rules) {
  const started = start({}, rules);
  const list = times(100, (n) => cow({ n }, { n: "r" }));
  const o = { at: (n) => list[n], any: () => list[0], next: ({ n }) => list[n + 1], save() {} };
  started.membrane.expose("o", cow(o, { at: "r", any: "r", next: "r", save: "r" }));
  return started;
}

test("objects that were sent back keep their rights after the page goes, however long their history", async () => {
  const { connect } = withList();
  for (const { ask, connection } of [connect(), connect()]) {
    let [handle] = await ask([call("at", 0)]);
    for (let turn = 1; turn < 100; turn++) [handle] = await ask([call("next", handle)]);
    expect(await ask([["get", handle[1], ["n"]]])).toEqual([99]);
    connection.cutOff();
  }
  const answers = await connect().ask([1, 90].flatMap((n) => [call("at", n), ["get", "last", ["n"]]]));
  expect([answers[1], answers[3]]).toEqual([1, 90]);
});

test("a handle keeps its newest trail, however many it has had", async () => {
  const { membrane, connect } = withList();
  const { ask } = connect();
  const [[, id]] = await ask(times(20, (n) => call("any", n)));
  for (let n = 19; n < 100; n++) {
    membrane.setPolicy(policyOf({ path: "o.any", allow: ["call"], args: [{ const: n }] }));
    if (n > 19) await ask([call("any", n)]);
    expect(await ask([["get", id, ["n"]]])).toEqual([0]);
  }
});

test("origins take turns, and what a page sent before it went still runs", async () => {
  // Each call moves this clock on by a millisecond.
  vi.useFakeTimers({ toFake: ["Date"] });
  const { connect, order } = start();
  const [flooder, other] = [connect(), connect(B)];
  const flood = flooder.ask(times(1000, () => call("slow")));
  flooder.connection.close();
  await other.ask([call("echo", 1)]);
  expect(order.indexOf(B)).toBeLessThan(20);
  expect(await flood).toEqual(Array(1000).fill(["undefined"]));
});

test.each(["slow", "slowLater"])("a batch of %s calls that takes many turns has one reply", async (name) => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const { connect, replies } = start();
  const answers = await connect().ask(times(100, () => call(name)));
  expect([answers.length, replies.length]).toEqual([100, 1]);
});

test("an origin that sends more than the host can hold unread is to be cut off", () => {
  const { connect, budget } = start();
  const part = `+${"x".repeat(6_000_000)}`;
  const pages = times(3, () => connect().connection);
  const flooded = pages.map((page) => (times(25, () => page.receiveFromRelay(part)), page.isFlooded));
  expect([flooded, connect(B).connection.isFlooded]).toEqual([[false, false, true], false]);
  for (const page of pages) page.cutOff();
  expect(budget.unread).toBe(0);
});
