// The real packages, with a bridge and with a client. docs/frameworks.md has the table of what holds.
import { readFile } from "node:fs/promises";
import { expect, scriptTag, test } from "./support/index.js";

const textOf = (tab) => () => tab.evaluate(() => document.querySelector("main").innerText.trim());

/** Runs `check` in the page with a bridge's roots and with a client's, and expects the same of both. */
async function expectOfBoth(tab, check, expected) {
  for (const way of ["bridge", "client"]) {
    await tab.evaluate((way) => void (globalThis.remote = globalThis[way].remote), way);
    expect(await tab.evaluate(check), way).toEqual(expected);
  }
}

async function expectQuiet(tab, bg) {
  expect(await bg(() => state.decisions.filter(({ allowed }) => !allowed))).toEqual([]);
  expect(await tab.errors()).toEqual([]);
}

test("React's use, useActionState and useTransition take a client's calls", async ({
  visitDeveloping,
  bg,
}) => {
  const tab = await visitDeveloping("react-page.ts");
  await tab.evaluate(() => {
    const { createElement: h, startTransition, Suspense, use, useActionState, useTransition } = React;
    const { life } = client.remote;
    const [used, child] = [life.echo("used"), life.echo("child")];
    globalThis.pendings = [];
    function App() {
      const [state, dispatch] = useActionState((_, text) => life.echo(text), "first");
      const [isPending, start] = useTransition();
      if (pendings.at(-1) !== isPending) pendings.push(isPending);
      globalThis.act = () => startTransition(() => dispatch("acted"));
      globalThis.move = () => start(() => life.onTick.hasListener(() => {}));
      return [use(used), " ", child, " ", state];
    }
    createRoot(document.querySelector("main")).render(h(Suspense, { fallback: "waiting" }, h(App)));
  });
  await expect.poll(textOf(tab)).toBe("used child first");
  await tab.evaluate(() => act());
  await expect.poll(textOf(tab)).toBe("used child acted");
  await tab.evaluate(() => move());
  await expect.poll(() => tab.evaluate(() => pendings)).toEqual([false, true, false]);
  await expectQuiet(tab, bg);
});

test("SWR takes a new handle for new data", async ({ visitDeveloping, bg }) => {
  const tab = await visitDeveloping("react-page.ts");
  await tab.evaluate(() => {
    let count = 0;
    function App() {
      Object.assign(
        globalThis,
        useSWR("note", () => client.remote.life.make(count++)),
      );
    }
    createRoot(document.querySelector("main")).render(React.createElement(App));
  });
  const label = () => tab.evaluate(async () => await globalThis.data?.label);
  await expect.poll(label).toBe(0);
  await tab.evaluate(() => void mutate());
  await expect.poll(label).toBe(1);
  await expectQuiet(tab, bg);
});

test("state libraries keep a handle as it is, and send nothing", async ({ visitDeveloping, bg }) => {
  const tab = await visitDeveloping("state-page.ts");

  await test.step("TanStack Query", () =>
    expectOfBoth(tab, async () => {
      let count = 0;
      const queries = new Query.QueryClient();
      const fetches = [
        () => remote.life.make(count++),
        async () => ({ all: [await remote.life.make(count++)] }),
      ];
      const labels = [];
      for (const [key, queryFn] of fetches.entries()) {
        const observer = new Query.QueryObserver(queries, { queryKey: [key], queryFn });
        for (let turn = 0; turn < 2; turn++) {
          const { data } = await observer.refetch();
          labels.push(await (key ? data.all[0] : data).label);
        }
      }
      return labels;
    }, [0, 1, 2, 3]));

  await test.step("MobX, Immer, Redux Toolkit, Zustand, Valtio and Lodash", () =>
    expectOfBoth(tab, async () => {
      const { configureStore, createAsyncThunk, createSlice } = Toolkit;
      const values = [await remote.life.settings, await remote.life.echo, remote, remote.life];
      const inRedux = (value) => {
        const slice = createSlice({
          name: "held",
          initialState: { count: 0 },
          reducers: {
            keep: (state, { payload }) => void (state.value = payload),
            touch: (state) => void (state.count += state.value === value),
          },
        });
        const middleware = (all) => all({ serializableCheck: false });
        const store = configureStore({ reducer: slice.reducer, middleware });
        store.dispatch(slice.actions.keep(value));
        store.dispatch(slice.actions.touch());
        return store.getState().count && store.getState().value;
      };
      const keepers = {
        observable: (value) => MobX.observable({ value }).value,
        list: (value) => MobX.toJS(MobX.observable([value]))[0],
        box: (value) => MobX.observable.box(value).get(),
        draft: (value) => Immer.produce({ value }, (draft) => void (draft.copy = draft.value)).copy,
        frozen: (value) => Immer.freeze({ value }, true).value,
        inRedux,
        zustand: (value) => Zustand.createStore(() => ({ value })).getState().value,
        valtio: (value) => Valtio.snapshot(Valtio.proxy({ value: Valtio.ref(value) })).value,
        cloned: (value) => lodash.cloneDeep({ value }).value,
        merged: (value) => lodash.merge({}, { value }).value,
      };
      const changed = Object.entries(keepers).flatMap(([name, keep]) =>
        values.flatMap((value, index) => (keep(value) === value ? [] : [`${name} ${index}`])),
      );
      const thunk = createAsyncThunk("echo", (text) => remote.life.echo(text));
      const store = configureStore({ reducer: () => 0 });
      const other = await remote.life.make();
      return [changed, lodash.isEqual(values[0], other), await store.dispatch(thunk("sent")).unwrap()];
    }, [[], false, "sent"]));

  await test.step("their data crosses as plain data", () =>
    expectOfBoth(
      tab,
      async () => {
        const data = () => ({ list: [1], map: new Map([["a", { b: 2 }]]), set: new Set([3]) });
        Immer.enableMapSet();
        const sent = [MobX.observable(data()), Immer.createDraft(data()), Valtio.proxy(data())];
        return await remote.life.echo(sent);
      },
      Array(3).fill({ list: [1], map: new Map([["a", { b: 2 }]]), set: new Set([3]) }),
    ));

  await test.step("RxJS", async () => {
    await expectOfBoth(tab, () => {
      const { life } = remote;
      const sources = [
        Rx.from(life.echo(5)),
        Rx.from(life.settings.theme),
        Rx.of(6).pipe(Rx.switchMap((value) => life.echo(value))),
        Rx.forkJoin([life.echo(7), life.echo(8)]),
      ];
      return Promise.all(sources.map((source) => Rx.firstValueFrom(source)));
    }, [5, "dark", 6, [7, 8]]);
    const joined = await tab.evaluate(() =>
      Rx.lastValueFrom(Rx.concat(client.remote.life.echo(1), client.remote.life.echo(2)).pipe(Rx.toArray())),
    );
    expect(joined).toEqual([1, 2]);
  });
  await expectQuiet(tab, bg);
});

test("Svelte and Solid await calls, and keep handles in their state", async ({ visitDeveloping, bg }) => {
  const tab = await visitDeveloping("signals-page.ts");
  for (const way of ["bridge", "client"]) {
    const isKept = await tab.evaluate((way) => {
      const target = document.querySelector("main");
      target.replaceChildren();
      return Svelte.mount(Svelte.Note, { target, props: { remote: globalThis[way].remote } }).open(way);
    }, way);
    expect(isKept).toBe(true);
    await expect.poll(textOf(tab)).toBe(`call ${way}`);
  }

  const kept = await tab.evaluate(async () => {
    const { life } = client.remote;
    const [first, second] = await Promise.all([life.make(1), life.make(2)]);
    const [store, setStore] = Solid.createStore({ note: first });
    const kept = [store.note === first];
    setStore("note", second);
    kept.push(store.note === second);
    setStore(Solid.reconcile({ note: first }));
    const target = document.querySelector("main");
    target.replaceChildren();
    Solid.render(() => Solid.createResource(() => life.echo("resource"))[0], target);
    return [...kept, store.note === first];
  });
  expect(kept).toEqual([true, true, true]);
  await expect.poll(textOf(tab)).toBe("resource");
  await expectQuiet(tab, bg);
});

const changers = {
  "zone.js": ["zone.js/bundles/zone.umd.min.js", ""],
  "core-js": ["core-js-bundle/minified.js", ""],
  SES: ["ses/dist/lockdown.umd.min.js", `lockdown({ overrideTaming: "severe", errorTaming: "unsafe" })`],
};

async function changerOf(name) {
  const [file, start] = changers[name];
  return `${await readFile(`node_modules/${file}`, "utf8")}\n;${start}`;
}

/** Uses most of the SDK, and gives what a test can compare. */
async function exercise() {
  const { life } = remote;
  const order = [];
  const sent = { map: new Map([[1, new Set([2])]]), date: new Date(3), pattern: /a/g, text: "4" };
  const ended = await life.echo(1).finally(() => order.push("finally"));
  const failed = await life.nothing().catch((error) => error instanceof Error && error.code);
  const { bytes, error, ...back } = await life.echo({
    ...sent,
    bytes: Uint8Array.of(5),
    error: new RangeError("6"),
  });
  await life.onTick.addListener((value) => void order.push(value));
  await life.tick("heard");
  const stream = await life.echo(new Blob(["7"]).stream());
  return {
    back,
    values: [ended, failed, [...bytes], error instanceof RangeError, await new Response(stream).text()],
    all: await Promise.all([life.make("made").label, life.echo(8).then((value) => value + 1)]),
    order: order.slice(0, 2),
  };
}

const exercised = {
  back: { map: new Map([[1, new Set([2])]]), date: new Date(3), pattern: /a/g, text: "4" },
  values: [1, "DENIED", [5], true, "7"],
  all: ["made", 9],
  order: ["finally", "heard"],
};

function exposeLocally(policy) {
  const o = { size: (map) => map.size, map: new Map([[3, 4]]), later: async () => 5 };
  startContent({ name: "own", policy }).expose("o", {
    ...o,
    __exposedProps__: { size: "r", map: "r", later: "r" },
  });
}

for (const name of Object.keys(changers)) {
  test(`the SDK works before and after ${name} changes the built-ins`, async ({
    visit,
    hostName,
    background,
  }) => {
    const script = scriptTag(await changerOf(name));
    for (const page of [{ before: script }, { html: script }]) {
      const tab = await visit(page);
      await tab.evaluate(
        (name) => void (globalThis.client = createClient({ name, timeout: 20_000 })),
        hostName,
      );
      await expectOfBoth(tab, exercise, exercised);
      await tab.content.evaluate(exposeLocally, await background.evaluate(() => openPolicy));
      const local = await tab.evaluate(async () => {
        const { o } = (await connect({ name: "own", timeout: 20_000 })).local;
        return [o.size(new Map([[1, 2]])), o.map, await o.later()];
      });
      expect([local, await tab.errors()]).toEqual([[1, new Map([[3, 4]]), 5], []]);
    }
  });
}

test("under zone.js, `then` runs in its zone, and the SDK leaves no task there", async ({
  visit,
  hostName,
}) => {
  const tab = await visit({ before: scriptTag(await changerOf("zone.js")) });
  const seen = await tab.evaluate(async (name) => {
    const tasks = [];
    const zone = Zone.current.fork({
      name: "app",
      onScheduleTask(delegate, _, target, task) {
        if (task.type !== "microTask") tasks.push(task.source);
        return delegate.scheduleTask(target, task);
      },
    });
    const zoneOf = (roots) => roots.life.echo(1).then(() => Zone.current.name);
    return [
      await zone.run(() => Promise.all([zoneOf(remote), zoneOf(createClient({ name }).remote)])),
      tasks,
    ];
  }, hostName);
  expect(seen).toEqual([["app", "app"], []]);
});
