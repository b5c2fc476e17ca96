// A page that sends a wrapper back can have privileged code store or return its object, and so put it under
// a path of the page's choosing. So for that origin, and no other, a new path adds no rights to the object.
import { formerTrails } from "./parts/former-trails.js";
import { isSamePath, stepsOf } from "./parts/names.js";
import type { Target } from "./parts/operation.js";
import { both, type Terms, type Trail } from "./trail.js";

/** How an origin had come by an object when it first sent it back. */
interface Former {
  readonly trails: readonly Trail[];
  /** The key that a function was read by. */
  readonly key: string | undefined;
}

/** By object, then origin, then host. They last as long as the object does. */
const formers = new WeakMap<object, Map<string, WeakMap<object, Former>>>();

/** Each turn of a cycle would multiply an object's trails. */
const MOST_CONFINED = 8;

export class Confinement {
  readonly #roots: object;
  readonly #origin: string;

  constructor(roots: object, origin: string) {
    this.#roots = roots;
    this.#origin = origin;
  }

  /** Privileged code is about to get this wrapper's object. */
  add({ value, trails, key }: Target, terms: Terms): void {
    const byOrigin = formers.get(value as object) ?? new Map<string, WeakMap<object, Former>>();
    const byHost = byOrigin.get(this.#origin) ?? new WeakMap<object, Former>();
    if (byHost.has(this.#roots)) return;
    byHost.set(this.#roots, { trails: formerTrails(trails, terms), key });
    formers.set(value as object, byOrigin.set(this.#origin, byHost));
  }

  /** Such an object is never copied to this origin, by any host. */
  has(value: object): boolean {
    return formers.get(value)?.has(this.#origin) ?? false;
  }

  /** Many objects share one method, so under its own key a function is not confined. */
  formerOf(value: unknown, key: string | undefined): Former | undefined {
    const former = formers
      .get(value as object)
      ?.get(this.#origin)
      ?.get(this.#roots);
    return typeof value === "function" && key !== undefined && former?.key === key ? undefined : former;
  }

  /** The trails that count, when the page comes to `value` by `trails`. */
  apply(value: unknown, trails: readonly Trail[], key: string | undefined): readonly Trail[] {
    const former = this.formerOf(value, key)?.trails;
    if (!former) return trails;
    // An object keeps its former name, if that was kept. A function is named after the object that it acts on.
    const keepsName = typeof value !== "function" && former.every(({ length }) => length > 0);
    const confined = trails.flatMap((trail) => {
      // Only the author can make a root.
      const isRoot = trail.length === 1 && Object.hasOwn(this.#roots, stepsOf(trail)[0]!);
      if (isRoot || (former[0]?.length && former.some((known) => isSamePath(known, trail)))) return [trail];
      return keepsName ? both(former, [trail]) : both([trail], former);
    });
    return confined.slice(0, MOST_CONFINED);
  }
}
