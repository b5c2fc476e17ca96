// A page that sends a wrapper back can have privileged code store or return its object, and so put it under
// a path of the page's choosing. So for that origin, and no other, a new path adds no rights to the object.
import type { Target } from "./parts/operation.js";
import { both, bytesOf, Trail } from "./trail.js";

interface Former {
  readonly trails: readonly Trail[];
  /** The key that a function was read by. */
  readonly key: string | undefined;
}

/** For each origin, and each host, how the origin had come by an object when it first sent it back. */
const formers = new WeakMap<object, Map<string, WeakMap<object, Former>>>();

/** They outlast the page, so only small trails are kept. With none, no new path has any right. */
const MOST_BYTES = 8192;
const MOST_CONFINED = 8;

function isSmall(trail: Trail): boolean {
  const trails = new Set([trail]);
  let bytes = 0;
  for (const one of trails) {
    if ((bytes += bytesOf(one)) > MOST_BYTES) return false;
    for (const earlier of one.restsOn) trails.add(earlier);
  }
  return true;
}

function isSamePath(one: Trail, other: Trail): boolean {
  const [steps, others] = [one.steps, other.steps];
  return steps.length === others.length && steps.every((step, index) => step === others[index]);
}

export class Confinement {
  readonly #roots: object;
  readonly #origin: string;

  constructor(roots: object, origin: string) {
    this.#roots = roots;
    this.#origin = origin;
  }

  /** Privileged code is about to get this wrapper's object. */
  add({ value, trails, key }: Target): void {
    const byOrigin = formers.get(value as object) ?? new Map<string, WeakMap<object, Former>>();
    const byHost = byOrigin.get(this.#origin) ?? new WeakMap<object, Former>();
    if (byHost.has(this.#roots)) return;
    const kept = trails.filter(isSmall).map((trail) => new Trail(trail, { kind: "former" }));
    byHost.set(this.#roots, { trails: kept, key });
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
    const confined = trails.flatMap((trail) => {
      // Only the author can make a root.
      const isRoot = trail.length === 1 && Object.hasOwn(this.#roots, trail.steps[0]!);
      if (isRoot || former.some((known) => isSamePath(known, trail))) return [trail];
      // An object keeps its own name. A function is named after the object that it acts on.
      return typeof value === "function" ? both([trail], former) : both(former, [trail]);
    });
    // Each turn of a cycle would multiply them.
    return confined.slice(0, MOST_CONFINED);
  }
}
