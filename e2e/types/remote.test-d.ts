import { expectTypeOf } from "vitest";
import { type Caller, cow, type Cow, withCaller } from "../../extension/background/index.js";
import {
  type Bridge,
  connect,
  has,
  keys,
  release,
  type Remote,
  remove,
  set,
  withTimeout,
} from "../../page-sdk/index.js";

const makeDraft = (text: string) =>
  cow({ text, secret: 1, save: (): boolean => true }, { text: "rw", save: "r" });
type Draft = ReturnType<typeof makeDraft>;

interface Tree {
  name: string;
  parent?: Tree;
  children: Tree[];
}
type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

class Counter {
  static readonly start = 0;
  readonly __exposedProps__ = { count: "r", add: "r" } as const;
  count = 0;
  hidden = "";
  constructor(_from: number) {}
  add(_step: number): this {
    return this;
  }
}

const notes = cow(
  {
    title: "Inbox",
    size: 0,
    pin: "",
    token: "s3cret",
    subtitle: undefined as string | undefined,
    tags: ["a"],
    settings: cow({ theme: "dark" as "dark" | "light", key: "" }, { theme: "rw" }),
    Counter,
    add: (_text: string, _options?: { urgent?: boolean }): number => 1,
    sum: (..._numbers: number[]): number => 1,
    clear() {},
    load: async () => ({ at: new Date(), bytes: new Uint8Array(), byName: new Map<string, Draft>() }),
    open: async (text: string) => makeDraft(text),
    find: (_text: string): Draft | undefined => undefined,
    list: (): Draft[] => [],
    pair: (): [string, Draft] => ["", makeDraft("")],
    publish: (_draft: Draft) => true,
    each: (_visit: (draft: Draft, index: number) => void) => {},
    rank: (_score: (text: string) => Promise<number>) => {},
    watch: (_options: { onChange(title: string): void; signal?: AbortSignal }) => () => {},
    async *changes() {
      yield { draft: makeDraft("") };
    },
    download: () => new ReadableStream<Uint8Array>(),
    upload: (_chunks: AsyncIterable<string>) => {},
    tree: (tree: Tree) => tree,
    json: (json: Json) => json,
    anything: (value: unknown) => value,
    who: withCaller(async (caller, greeting: string) => {
      expectTypeOf(caller).toEqualTypeOf<Caller>();
      return greeting + caller.origin;
    }),
  },
  {
    title: "rw",
    size: "r",
    pin: "w",
    subtitle: "r",
    tags: "r",
    settings: "r",
    Counter: "r",
    add: "r",
    sum: "r",
    clear: "r",
    load: "r",
    open: "r",
    find: "r",
    list: "r",
    pair: "r",
    publish: "r",
    each: "r",
    rank: "r",
    watch: "r",
    changes: "r",
    download: "r",
    upload: "r",
    tree: "r",
    json: "r",
    anything: "r",
    who: "r",
  },
);

const bridge = await connect<{ notes: typeof notes }>();
const remote = bridge.remote.notes;

// cow() checks the map, and leaves the extension's own view whole.
expectTypeOf(notes.token).toEqualTypeOf<string>();
// @ts-expect-error No such property.
cow({ title: "" }, { titel: "r" });
// @ts-expect-error No such property, beside one that exists.
cow({ title: "" }, { title: "r", titel: "r" });
// @ts-expect-error No such entry.
cow({ title: "" }, { title: "x" });
cow(
  {
    count: 0,
    next() {
      return ++this.count;
    },
  },
  { next: "r" },
)
  .next()
  .toFixed();

// Reading shows only what the map lists.
expectTypeOf(await remote.title).toEqualTypeOf<string>();
expectTypeOf(await remote.subtitle).toEqualTypeOf<string | undefined>();
expectTypeOf(await remote.tags).toEqualTypeOf<string[]>();
expectTypeOf(await remote.settings.theme).toEqualTypeOf<"dark" | "light">();
expectTypeOf(await remote.settings).toEqualTypeOf<Remote<typeof notes.settings>>();
expectTypeOf(await remote).toEqualTypeOf<Remote<typeof notes>>();
// @ts-expect-error Not listed.
void remote.token;
// @ts-expect-error Write-only.
void remote.pin;
// @ts-expect-error Not listed, one level down.
void remote.settings.key;
// @ts-expect-error No such root.
void bridge.remote.wallet;

// Writing.
expectTypeOf(set(remote, "title", "x")).toEqualTypeOf<Promise<void>>();
await set(remote, "pin", "1234");
await set(remote.settings, "theme", "light");
await set(await remote.settings, "theme", "light");
await set(remote.open("a"), "text", remote.title);
// @ts-expect-error Read-only.
await set(remote, "size", 1);
// @ts-expect-error Not listed.
await set(remote, "token", "x");
// @ts-expect-error The wrong type.
await set(remote.settings, "theme", "blue");
// @ts-expect-error Read-only.
await remove(remote, "size");
expectTypeOf(await remove(remote, "title")).toEqualTypeOf<boolean>();
expectTypeOf(await has(remote, "anything")).toEqualTypeOf<boolean>();
expectTypeOf(await keys(remote)).toEqualTypeOf<string[]>();

// Calls.
expectTypeOf(await remote.add("milk")).toEqualTypeOf<number>();
expectTypeOf(await remote.add("milk", { urgent: true })).toEqualTypeOf<number>();
expectTypeOf(await remote.sum(1, 2, 3)).toEqualTypeOf<number>();
expectTypeOf(await remote.clear()).toEqualTypeOf<void>();
expectTypeOf(await remote.who("hello")).toEqualTypeOf<string>();
expectTypeOf(await remote.anything(1)).toEqualTypeOf<unknown>();
expectTypeOf(await withTimeout(remote.add("milk"), 10)).toEqualTypeOf<number>();
expectTypeOf(await Promise.all([remote.title, remote.add("a")])).toEqualTypeOf<[string, number]>();
// @ts-expect-error The wrong type.
void remote.add(1);
// @ts-expect-error A misspelt option.
void remote.add("milk", { urgnet: true });
// @ts-expect-error The caller is not the page's to pass.
void remote.who({} as Caller, "hello");

// Plain data is a copy, and what has a map is a handle wherever it is.
const loaded = await remote.load();
expectTypeOf(loaded.at).toEqualTypeOf<Date>();
expectTypeOf(loaded.bytes).toEqualTypeOf<Uint8Array<ArrayBuffer>>();
expectTypeOf(loaded.byName).toEqualTypeOf<Map<string, Remote<Draft>>>();
expectTypeOf(await remote.list()).toEqualTypeOf<Remote<Draft>[]>();
expectTypeOf(await remote.pair()).toEqualTypeOf<[string, Remote<Draft>]>();
expectTypeOf(await remote.find("a")).toEqualTypeOf<Remote<Draft> | undefined>();
const draft = await remote.open("a");
// @ts-expect-error Not listed.
void draft.secret;
// @ts-expect-error A handle is not thenable.
void draft.then;
await remote.publish(draft);
// @ts-expect-error Only a handle stands for the real object.
await remote.publish({ text: "", secret: 1, save: () => true });
release(draft);
{
  using _scoped = await remote.open("a");
}

// Classes, and __exposedProps__.
const counter = await new remote.Counter(1);
expectTypeOf(await counter.add(1).add(2).count).toEqualTypeOf<number>();
// @ts-expect-error Not listed.
void counter.hidden;
// @ts-expect-error Never exposed.
void counter.__exposedProps__;
// @ts-expect-error A class has no map of its own.
void remote.Counter.start;

// A map on a prototype is named with Cow. A function's properties follow its map.
const folderMap = { name: "r", parent: "r", children: "r" } as const;
class Folder {
  name = "";
  secret = "";
  parent?: ExposedFolder;
  children = (): ExposedFolder[] => [];
}
type ExposedFolder = Cow<Folder, typeof folderMap>;
cow(Folder.prototype, folderMap);
const greet = cow(
  Object.assign((name: string) => name, { language: "en", key: "" }),
  { language: "r" },
);
const more = (await connect<{ home: ExposedFolder; greet: typeof greet }>()).remote;
expectTypeOf(await more.home.parent.children()[0]!.parent.name).toEqualTypeOf<string>();
expectTypeOf(await more.greet(more.greet.language)).toEqualTypeOf<string>();
// @ts-expect-error Not listed.
void more.home.parent.secret;
// @ts-expect-error Not listed.
void more.greet.key;

// Pipelining.
expectTypeOf(await remote.open("a").save()).toEqualTypeOf<boolean>();
expectTypeOf(await remote.load().at).toEqualTypeOf<Date>();
expectTypeOf(await remote.list().length).toEqualTypeOf<number>();
expectTypeOf(await remote.list()[0]!.text).toEqualTypeOf<string>();
await remote.publish(remote.open("a"));
await remote.add(remote.title);
// @ts-expect-error The wrong type, unawaited.
await remote.add(remote.size);
// @ts-expect-error Only the bridge's own promises can be passed unawaited.
await remote.add(Promise.resolve("milk"));

// Callbacks.
await remote.each((item, index) => {
  expectTypeOf(item).toEqualTypeOf<Remote<Draft>>();
  expectTypeOf(index).toEqualTypeOf<number>();
});
await remote.rank((text) => text.length);
await remote.rank(async (text) => text.length);
// @ts-expect-error The wrong result.
await remote.rank((text) => text);
const stop = await remote.watch({ onChange: (title) => title.trim(), signal: AbortSignal.timeout(1) });
expectTypeOf(await stop()).toEqualTypeOf<void>();

// Streams.
for await (const change of remote.changes()) expectTypeOf(change).toEqualTypeOf<{ draft: Remote<Draft> }>();
for await (const change of await remote.changes()) expectTypeOf(change.draft).toEqualTypeOf<Remote<Draft>>();
expectTypeOf(await remote.download()).toEqualTypeOf<ReadableStream<Uint8Array>>();
await remote.upload(
  (async function* () {
    yield "a";
  })(),
);

// Recursive types.
declare const tree: Tree;
declare const json: Json;
expectTypeOf(await remote.tree(tree)).toEqualTypeOf<Tree>();
expectTypeOf(await remote.tree(tree).parent.children[0]!.name).toEqualTypeOf<string>();
expectTypeOf(await remote.json(json)).toEqualTypeOf<Json>();
await remote.json({ a: [1, { b: null }] });

// A hand-written interface describes what is exposed.
interface Shop {
  owner: { name: string; shop: Shop };
  price(item: string): Promise<number>;
  price(items: string[]): Promise<number[]>;
  note?: string;
  byId: Record<string, { name: string }>;
  loose: any; // oxlint-disable-line typescript/no-explicit-any
}
const { shop } = (await connect<{ shop: Shop }>()).remote;
expectTypeOf(await shop.owner.shop.owner.name).toEqualTypeOf<string>();
expectTypeOf(await shop.price("a")).toEqualTypeOf<number>();
expectTypeOf(await shop.price(["a"])).toEqualTypeOf<number[]>();
expectTypeOf(await shop.note).toEqualTypeOf<string | undefined>();
expectTypeOf(await shop.byId.first!.name).toEqualTypeOf<string>();
expectTypeOf(shop.loose).toBeAny();

// With no type at all, connect<any>() checks nothing.
// oxlint-disable-next-line typescript/no-explicit-any
await (await connect<any>()).remote.whatever.it.is(1);

// A typed bridge goes wherever an untyped one is asked for.
expectTypeOf(bridge).toExtend<Bridge>();
