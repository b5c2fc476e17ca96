// Alarms, menu items and their kin are known by names that the extension and all pages share. Each origin's go
// under a prefix, so that it reaches only its own, by the names that it gave.
import type { Caller } from "../../gate/parts/caller.js";
import { isRecord } from "../api.js";

export class Names {
  /** Stored format 1. An origin holds no space, so no name can pass for another origin's. */
  readonly prefix: string;

  constructor({ origin, incognito }: Caller) {
    this.prefix = `cowbridge/1${incognito ? "/incognito" : ""} ${origin} `;
  }

  /** What the browser is told. Anything but a name is refused, since the browser might take it for "any". */
  real(name: unknown): string {
    if (typeof name === "string") return this.prefix + name;
    throw new TypeError(`A name or id must be a string, but is ${name === null ? "null" : typeof name}`);
  }

  /** What the page is told, if it is the origin's own. */
  given(name: unknown): string | undefined {
    return typeof name === "string" && name.startsWith(this.prefix)
      ? name.slice(this.prefix.length)
      : undefined;
  }

  /** A copy of the page's object, with the real name in `key`. */
  realIn(item: unknown, key: string, fallback?: string): object {
    if (!isRecord(item)) throw new TypeError(`Expected an object with "${key}"`);
    return { ...item, [key]: this.real(item[key] ?? fallback) };
  }

  /** The origin's own among the browser's objects, each with the given name in `key`. */
  ownOf(items: unknown, key: string): Record<string, unknown>[] {
    return [items].flat().flatMap((item) => {
      const name = isRecord(item) ? this.given(item[key]) : undefined;
      return name === undefined ? [] : [{ ...(item as object), [key]: name }];
    });
  }
}

export interface Request {
  readonly names: Names;
  readonly args: readonly unknown[];
  /** Calls the member itself. */
  real(...args: unknown[]): unknown;
  /** The path of another member of the same holder. */
  sibling(key: string): string[];
}

/** The members of a namespace that deal in names. An event gives undefined for what is not the origin's. */
export interface Family {
  readonly methods: Readonly<Record<string, (request: Request) => unknown>>;
  readonly events?: Readonly<Record<string, (names: Names, payload: unknown[]) => unknown[] | undefined>>;
}
