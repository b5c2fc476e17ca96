// What was built or stored with the released commit, against today's extension.
import { readFileSync } from "node:fs";
import { A, ALL, expect, test } from "../support/index.js";

const sdk = readFileSync(new URL("sdk.js", import.meta.url), "utf8");

const exposeAll = () => {
  const onChange = makeEvent();
  const o = {
    title: "t",
    onChange,
    echo: (value) => value,
    values: () => [new Date(1), new Map([[1, 2n]]), new Set([NaN]), /a/g, undefined],
    bytes: () => Uint8Array.of(1, 2),
    open: (label) => opened({ label }),
    run: (callback) => callback({ n: 1 }),
    emit: () => onChange.emit("changed"),
    fail: () => Promise.reject(Object.assign(new RangeError("far"), { code: "FAR" })),
    async *feed() {
      yield* [1, 2];
    },
  };
  host.expose("o", opened(o));
};

for (const route of ["remote", "local"]) {
  test(`a page built with the released SDK works on ${route}`, async ({
    bg,
    open,
    server,
    hostName,
    lane,
  }) => {
    test.skip(lane && route === "local", "The synchronous route has no lane");
    const tab = await open(server.page({ html: `<script>${sdk}</script>` }));
    if (route === "remote") await bg(exposeAll);
    else {
      const policy = { version: 1, rules: [{ origins: [A], path: "o.**", allow: ALL }] };
      await tab.content.evaluate(
        (policy) => void (globalThis.host = startContent({ name: "local", policy })),
        policy,
      );
      await tab.content.evaluate(exposeAll);
    }
    const seen = await tab.evaluate(
      async ({ name, route }) => {
        const { connect, has, keys, release, set } = released;
        const o = await (await connect({ name, timeout: 20_000 }))[route].o;
        // Enough to open the lane, where there is one.
        for (let count = 0; count < 300; count++) await o.echo(count);
        const heard = [];
        await o.onChange.addListener((text) => void heard.push(text));
        await o.emit();
        await set(o, "title", "new");
        const note = await o.open("a");
        const isSame = (await o.echo(note)) === note;
        release(note);
        const failure = (task) => (async () => await task())().catch(({ name, code }) => `${name} ${code}`);
        return [
          [
            await o.title,
            await has(o, "title"),
            (await keys(o)).length,
            heard,
            isSame,
            await o.open("b").label,
          ],
          [
            await o.values(),
            [...(await o.bytes())],
            await o.run(({ n }) => n + 1),
            await Array.fromAsync(await o.feed()),
          ],
          await Promise.all([() => o.fail(), () => set(o, "other", 1), () => note.label].map(failure)),
        ];
      },
      { name: route === "remote" ? hostName : "local", route },
    );
    expect(seen).toEqual([
      ["new", true, 10, ["changed"], true, "b"],
      [[new Date(1), new Map([[1, 2n]]), new Set([NaN]), /a/g, undefined], [1, 2], 2, [1, 2]],
      ["RangeError FAR", "BridgeError DENIED", "BridgeError DEAD_OBJECT"],
    ]);
  });
}

test("rates that were stored in format 1 still count", async ({ background, visitNewHost, server }) => {
  const rule = { origins: [A], path: "life.echo", allow: ["call"], rate: { calls: 2, seconds: 600 } };
  const { hostName: name } = await visitNewHost({}, { connect: false });
  await background.evaluate(
    async ({ name, key, rule }) => {
      const opening = indexedDB.open("cowbridge-rates", 1);
      opening.onupgradeneeded = () => opening.result.createObjectStore("hosts");
      await new Promise((resolve) => (opening.onsuccess = resolve));
      const transaction = opening.result.transaction("hosts", "readwrite");
      transaction.objectStore("hosts").put(new Map([[key, [Date.now() + 600_000]]]), name);
      await new Promise((resolve) => (transaction.oncomplete = resolve));
      hosts[name].setPolicy({ version: 1, rules: [rule] });
    },
    { name, key: `${server.origin()} ${JSON.stringify(rule)}`, rule },
  );
  const tab = await visitNewHost({});
  expect(await tab.evaluate(() => Promise.all([remote.life.echo(), remote.life.echo()].map(codeOf)))).toEqual(
    ["no failure", "LIMIT"],
  );
});
