import { readFile } from "node:fs/promises";
import { expect, test } from "./support/index.js";

const decisions = (bg) => bg(() => state.decisions.map(({ action, path }) => `${action} ${path}`));

test("React keeps a bridge, handles and a path in state and props, and sends nothing", async ({
  visitDeveloping,
  bg,
}) => {
  const tab = await visitDeveloping("react-page.ts");
  await tab.evaluate(
    async () => void (globalThis.held = [await remote.life.settings, await remote.life.echo]),
  );
  await bg(() => void (state.decisions = []));

  const same = await tab.evaluate(() => {
    const { createElement: h, StrictMode, useRef, useState, useEffect } = React;
    const [settings, echo] = held;
    const Child = (props) => (useEffect(() => void (globalThis.kept = props), Object.values(props)), "shown");
    function App() {
      const [first] = useState(bridge);
      const [root] = useState(remote);
      const [handle, setHandle] = useState();
      // React calls any function that is given as state, so those go in a box.
      const [boxed, setBoxed] = useState({});
      globalThis.fill = () => (setHandle(settings), setBoxed({ echo, path: remote.life }));
      return h(Child, {
        first,
        root,
        handle,
        echo: boxed.echo,
        path: boxed.path,
        ref2: useRef(settings).current,
      });
    }
    flushSync(() => createRoot(document.querySelector("main")).render(h(StrictMode, null, h(App))));
    flushSync(fill);
    const expected = [bridge, remote, settings, echo, remote.life, settings];
    return [document.body.innerText, ...Object.values(kept).map((value, index) => value === expected[index])];
  });
  expect(same).toEqual(["shown", true, true, true, true, true, true]);
  expect(await tab.evaluate(() => kept.path.echo("works"))).toBe("works");
  expect(await decisions(bg)).toEqual(["call life.echo"]);
  expect(await tab.errors()).toEqual([]);
  expect((await tab.console()).filter(({ type }) => type === "error")).toEqual([]);
});

test("React suspends on a call with use()", async ({ visitDeveloping }) => {
  const tab = await visitDeveloping("react-page.ts");
  await tab.evaluate(() => {
    const { createElement: h, Suspense, use } = React;
    const answer = Promise.resolve(remote.life.echo("arrived"));
    createRoot(document.querySelector("main")).render(
      h(
        Suspense,
        { fallback: "waiting" },
        h(() => use(answer)),
      ),
    );
  });
  await expect.poll(() => tab.evaluate(() => document.body.innerText)).toBe("arrived");
  expect(await tab.evaluate(() => events)).toEqual([]);
});

test("Vue keeps a bridge, handles and a path in refs, watchers and props, and sends nothing", async ({
  visitDeveloping,
  bg,
}) => {
  const tab = await visitDeveloping("vue-page.ts");
  await tab.evaluate(
    async () => void (globalThis.held = [await remote.life.settings, await remote.life.echo]),
  );
  await bg(() => void (state.decisions = []));

  const same = await tab.evaluate(async () => {
    const { computed, createApp, h, nextTick, reactive, readonly, ref, toRaw, watch } = Vue;
    const values = [bridge, remote, ...held, remote.life];
    const store = (globalThis.store = reactive({ values: [] }));
    watch(store, () => {}, { deep: true });
    const Child = { props: ["value"], setup: (props) => () => h("i", typeof props.value) };
    createApp(() => store.values.map((value) => h(Child, { value }))).mount("main");
    store.values = values;
    await nextTick();
    const views = (value, index) => [
      ref(value).value,
      store.values[index],
      readonly(store).values[index],
      computed(() => value).value,
      toRaw(value),
    ];
    return [
      document.body.innerText,
      ...values.map((value, index) => views(value, index).every((view) => view === value)),
    ];
  });
  expect(same).toEqual(["objectobjectobjectfunctionfunction", true, true, true, true, true]);
  expect(await tab.evaluate(() => store.values[0].remote.life.echo("works"))).toBe("works");
  expect(await decisions(bg)).toEqual(["call life.echo"]);
  expect(await tab.errors()).toEqual([]);
});

test("Vue's reactive data crosses as plain data", async ({ visitDeveloping, bg }) => {
  await bg(() => host.expose("life", opened({ ...life, keep: (...args) => void (state.kept = args) })));
  const tab = await visitDeveloping("vue-page.ts");
  await tab.evaluate(async () => {
    const { reactive, readonly, ref } = Vue;
    const item = { id: 1 };
    const form = reactive({
      count: ref(2),
      when: new Date(0),
      list: [item, [3]],
      map: new Map([["item", item]]),
      set: new Set([item, "tag"]),
    });
    const links = reactive({ settings: await remote.life.settings });
    links.self = links;
    await remote.life.keep(form, readonly(form), form.list, form.map, form.set, links);
  });
  const [list, map, set] = [[{ id: 1 }, [3]], new Map([["item", { id: 1 }]]), new Set([{ id: 1 }, "tag"])];
  const form = { count: 2, when: new Date(0), list, map, set };
  expect(await bg(() => state.kept.slice(0, 5))).toEqual([form, form, list, map, set]);
  const identities = await bg(() => {
    const { 0: form, 5: links } = state.kept;
    return [form.list[0] === form.map.get("item"), links.self === links, links.settings === life.settings];
  });
  expect(identities).toEqual([true, true, true]);
});

test("the script-tag build defines the global cowbridge, and nothing else", async ({ open, server }) => {
  const source = await readFile("dist/cowbridge.js", "utf8");
  // With no charset the browser guesses one, and in GBK a last byte swallows the quote after it.
  expect(Buffer.byteLength(source), "it is ASCII").toBe(source.length);
  const tab = await open(
    server.page({ html: `<script>const before = Object.keys(window)</script><script>${source}</script>` }),
  );
  const seen = await tab.evaluate(async () => {
    const added = Object.keys(window).filter((key) => !before.includes(key));
    const { remote } = await cowbridge.connect({ name: "relay", timeout: 20_000 });
    const error = await remote.life.nothing().catch((error) => error);
    return [added, await remote.life.echo(1), error instanceof cowbridge.BridgeError && error.name];
  });
  expect(seen).toEqual([["cowbridge"], 1, "BridgeError"]);
});
