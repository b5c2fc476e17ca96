import { expectTypeOf } from "vitest";
import { cow } from "../../extension/background/index.js";
import { type Bridge, connect, createClient, type Remote } from "../../page-sdk/index.js";

interface Limits {
  most: number;
}

class Folder {
  rename(_name: string): void {}
}

const makeJob = () => cow({ id: 1, schedule: () => true }, { id: "r", schedule: "r" });

const notes = cow(
  {
    settings: { theme: "dark" },
    limits: { most: 1 } as Limits,
    items: [{ id: 1 }],
    folder: new Folder(),
    copied: { theme: "dark", items: [{ id: 1 }], job: makeJob() },
    list: [{ id: 1 }],
    open: makeJob,
    watch: () => (): boolean => true,
    apply: (_settings: { theme: string }) => {},
    fetch: (request: Request) => fetch(request),
  },
  {
    settings: "r",
    limits: "r",
    items: "r",
    folder: "r",
    copied: "copy",
    list: "copy",
    open: "r",
    watch: "r",
    apply: "r",
    fetch: "r",
  },
);
type Api = { notes: typeof notes };
type Job = ReturnType<typeof makeJob>;

const client = createClient<Api, Api>();
const remote = client.remote.notes;

// A call is a promise that pipelines, and cannot be called.
expectTypeOf(client.ready()).toEqualTypeOf<Promise<void>>();
expectTypeOf(remote.open()).toExtend<Promise<Remote<Job>>>();
expectTypeOf(await remote.open().id).toEqualTypeOf<number>();
expectTypeOf(await (await remote.watch())()).toEqualTypeOf<boolean>();
expectTypeOf(await (await connect<Api>()).remote.notes.watch()()).toEqualTypeOf<boolean>();
// @ts-expect-error A native promise is no function.
void remote.watch()();
// @ts-expect-error The promise's own.
void remote.open().schedule;
expectTypeOf(await remote.fetch(new Request("/"))).toEqualTypeOf<Response>();
expectTypeOf(client).toExtend<Bridge>();

// Plain data under "r" shows nothing, and can be passed back.
// @ts-expect-error It needs "copy" or a map.
void remote.settings.theme;
// @ts-expect-error The same, awaited.
void (await remote.settings).theme;
// @ts-expect-error The same, for an interface.
void remote.limits.most;
// @ts-expect-error The same, in a list.
void (await remote.items)[0]!.id;
// @ts-expect-error The same, on the synchronous route.
void client.local.notes.settings.theme;
await (await remote).apply(await remote.settings);
// A class's map is not in its type.
await remote.folder.rename("x");

// Under "copy" it is data.
expectTypeOf(await remote.list).toEqualTypeOf<{ id: number }[]>();
expectTypeOf(await remote.copied.theme).toEqualTypeOf<string>();
expectTypeOf(await remote.copied.items[0]!.id).toEqualTypeOf<number>();
expectTypeOf((await remote.copied).job).toEqualTypeOf<Remote<Job>>();
expectTypeOf(client.local.notes.list).toEqualTypeOf<{ id: number }[]>();
