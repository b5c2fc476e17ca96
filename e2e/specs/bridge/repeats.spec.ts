// A repeat leaves out the operation, base and path of the request before it.
import { ALL, expect, test } from "./support/index.js";

test.beforeEach(({ bg }) =>
  bg(() => {
    globalThis.ran = [];
    const noting = (name) => (value) => (ran.push(`${name} ${value}`), value);
    const account = (name) => opened({ pay: noting(name) });
    host.expose("o", opened({ pay: noting("pay"), wipe: noting("wipe"), a: account("a"), b: account("b") }));
  }),
);

test("each repeat is judged by itself", async ({ bg, rules, visitRaw }) => {
  await rules([
    { path: "o.**", allow: ALL },
    { path: "o.wipe", deny: ["call"] },
    { path: "o.pay", allow: ["call"], args: [{ maximum: 10 }], rate: { calls: 3, seconds: 60 } },
  ]);
  const tab = await visitRaw();
  const seen = await tab.evaluate(async () => {
    const pays = [
      ["call", 1, 0, ["o", "pay"], [[1]]],
      [2, [[11]]],
      [3, [[3]]],
      [4, [[4]]],
      [5, [[5]]],
    ];
    raw.send(...pays, ["call", 6, 0, ["o", "wipe"], [[6]]], ["drop", 9], [7, [[7]]]);
    const answers = await Promise.all([1, 2, 3, 4, 5, 6, 7].map(raw.answer));
    return answers.map((answer) => answer.code ?? answer);
  });
  expect(seen).toEqual([1, "DENIED", 3, 4, "LIMIT", "DENIED", "DENIED"]);
  expect(await bg(() => ran)).toEqual(["pay 1", "pay 3", "pay 4"]);
});

test("a repeat needs a request before it in its own batch, and takes no needs", async ({ bg, visitRaw }) => {
  const tab = await visitRaw();
  const faults = await tab.evaluate(async () => {
    const fault = async () => (await raw.next(([type]) => type === "fault"))[2][3];
    await raw.ask("call", 0, ["o", "pay"], [1]);
    raw.send([2, [[2]]]);
    const alone = await fault();
    raw.send(["call", 3, 0, ["o", "pay"], [[3]]], [4, [[["need", 0]]], 4]);
    return [alone, await fault()];
  });
  expect(faults).toEqual(Array(2).fill("Malformed repeat on the wire"));
  expect(await bg(() => ran)).toEqual(["pay 1", "pay 3"]);
});

test("a repeat pays for a long path", async ({ visitNewHost }) => {
  const tab = await visitNewHost({ limits: { rate: 1000 } }, { raw: true });
  const last = await tab.evaluate(async () => {
    raw.send(["has", 1, 0, ["life"]], [2], [3], [4]);
    const short = await raw.answer(4);
    raw.send(["has", 5, 0, ["x".repeat(600_000)]], [6], [7], [8]);
    return [short, (await raw.answer(8)).code];
  });
  expect(last).toEqual([true, "LIMIT"]);
});

test("the SDK repeats only what is the same, also where a batch ends", async ({ bg, visit }) => {
  const tab = await visit();
  const expected = await tab.evaluate(async () => {
    const [a, b] = await Promise.all([remote.o.a, remote.o.b]);
    const [payA, payB] = await Promise.all([a.pay, b.pay]);
    const calls = [payA(1), payA(2), payB(3), payB(4), payB.call(a, 5), payB(6), payB(payB(7)), payB(8)];
    // More than two batches.
    const many = Array.from({ length: 9000 }, (_, index) => remote.o.pay(index));
    await Promise.all([...calls, ...many]);
    return many.map((_, index) => `pay ${index}`);
  });
  const first = ["a 1", "a 2", "b 3", "b 4", "b 5", "b 6", "b 7", "b 7", "b 8"];
  expect(await bg(() => ran)).toEqual([...first, ...expected]);
});
