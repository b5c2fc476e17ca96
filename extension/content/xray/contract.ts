// A view and its wrappers, as their parts see them. The parts import this, and not each other's classes.
import { isObject } from "../../../page-sdk/wire/builtins.js";
import type { Link, LinkOwner } from "../local/link.js";
import { type PageLink, type PageValue, wrappedValues } from "../local/page-value.js";
import type { Passage, Viewer, Writer } from "../local/passage.js";

export type Key = string | symbol;

export interface ViewOwner extends LinkOwner {
  /** Undefined until the agent has offered its channel. */
  readonly agent: Link | undefined;
  readonly name: string;
}

export interface XrayView extends Viewer {
  readonly owner: ViewOwner;
  readonly wantXrays: boolean;
  readonly allowWaivers: boolean;
  /** A script has taken this view's `window` in place of its own, and expects Firefox's behaviour throughout. */
  replacesWindow: boolean;
  /** The key of all that others keep for this view. A nuke drops it. */
  readonly life: object;
  readonly nuked: boolean;
  readonly signal: AbortSignal;
  /** Throws if there is none. */
  readonly agent: Link;
  readonly window: object;
  readonly pageWindow: PageValue;
  readonly prototypes: {
    of(kind: string): object;
    /** Like `of`, for a view that the content script made on the page's buffer. */
    ofOwnView(kind: string): object;
    /** The class whose prototype this is. */
    kindOf(prototype: object): string | undefined;
  };
  readonly standards: {
    classOf(name: string): unknown;
    /** Whether `page` is a constructor that only reads the objects that it is given. */
    readsArguments(page: PageValue): boolean;
    keysOf(xray: Wrapped): Key[];
    memberOf(xray: Wrapped, key: Key): PropertyDescriptor | undefined;
  };
  isAlive(wrapper: Wrapped): boolean;
  pageOf(wrapper: Wrapped): PageValue;
  exportsTo(link: PageLink): Passage;
  wrap(arrived: unknown, waived?: boolean): unknown;
  /** Always a proxy's, where `wrap` may give this world's own object. */
  wrapperFor(page: PageValue, waived: boolean): Wrapped;
  waive(value: unknown): unknown;
  unwaive(value: unknown): unknown;
  /** The page's object behind a wrapper, or the twin of this world's DOM object. */
  find(value: object): PageValue | undefined;
}

/** An Xray or a waiver, from the inside. */
export interface Wrapped {
  readonly view: XrayView;
  readonly proxy: object;
  readonly waived: boolean;
  /** Throws once the wrapper is dead. */
  readonly page: PageValue;
  /** The rights of what is passed to the page through this wrapper. */
  passage(): Passage;
  /** Wraps a value that was reached from this one. */
  adopt(arrived: unknown, waived?: boolean): unknown;
  /** Runs `task`, and wraps what the page throws in it. */
  guard<Result>(task: (page: PageValue) => Result): Result;
  ask(tool: string, write: (draft: Writer) => string[]): unknown;
  /** Runs one of `Reflect`'s functions on the real object. */
  reflect(tool: string, key?: Key): unknown;
  realKeys(): Key[];
}

export const wrapperOf = (value: unknown): Wrapped | undefined =>
  isObject(value) ? (wrappedValues.get(value) as Wrapped | undefined) : undefined;
