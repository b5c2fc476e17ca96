import { expectTypeOf } from "vitest";
import { connect, set } from "../index.js";
import type { Cow } from "../wire/cow-types.js";

type Cursor = Cow<{ line: number; secret: string }, { line: "r" }>;
type Editor = Cow<
  {
    text: string;
    token: string;
    cursor: Cursor;
    lines: string[];
    root: HTMLElement;
    find(text: string): { at: number };
    save(): Promise<Cursor>;
    move(cursor: Cursor, done: (line: number) => void): void;
  },
  { text: "rw"; cursor: "r"; lines: "r"; root: "r"; find: "r"; save: "r"; move: "r" }
>;

const { editor } = (await connect<object, { editor: Editor }>()).local;

expectTypeOf(editor.text).toEqualTypeOf<string>();
expectTypeOf(editor.lines).toEqualTypeOf<string[]>();
expectTypeOf(editor.root).toEqualTypeOf<HTMLElement>();
expectTypeOf(editor.find("a").at).toEqualTypeOf<number>();
expectTypeOf((await editor.save()).line).toEqualTypeOf<number>();
editor.move(editor.cursor, (line) => expectTypeOf(line).toEqualTypeOf<number>());
editor.text = "new";
await set(editor, "text", "new");

// @ts-expect-error: the map does not list it
void editor.token;
// @ts-expect-error: rights are never deep
void editor.cursor.secret;
// @ts-expect-error: it is read-only
editor.cursor.line = 1;
// @ts-expect-error: only a wrapper stands for the content script's object
editor.move({ line: 1, secret: "" }, () => {});

type Json = string | number | Json[] | { [key: string]: Json };
type Store = { load(): Json; size(key: string): number; size(keys: string[]): number[] };
const { store } = (await connect<object, { store: Store }>()).local;

expectTypeOf(store.load()).toExtend<Json>();
expectTypeOf(store.size("a")).toEqualTypeOf<number>();
expectTypeOf(store.size(["a"])).toEqualTypeOf<number[]>();
