// What a page's value costs beyond its length on the wire.
import { overLimit } from "../../../page-sdk/wire/errors.js";
import type { Limits } from "../../../page-sdk/wire/limits.js";
import type { Budget } from "../../membrane/budget.js";
import { ownSize, partsOf } from "../../gate/parts/page-data.js";
import { wasSentBack } from "../../gate/parts/sent-back.js";

/** What one value counts for, in bytes. */
const SLOT = 32;

/** Inside a cycle nothing can be remembered, so each value is walked again, and counts for this much more. */
const REWALK = 224;

interface Weight {
  readonly size: number;
  readonly height: number;
  /** It refers to an object that holds it, so its weight depends on the way in. */
  readonly cyclic: boolean;
}

/** Fails if shared references and holes make a value much larger, or deeper, once it is written out. */
export function weigh(root: unknown, limits: Limits, budget: Budget): void {
  const weights = new Map<object, Weight>();
  const open = new Set<object>();
  let extra = 0;
  let rewalked = 0;

  const add = (bytes: number): void => {
    if ((extra += bytes) > limits.expansion) throw overLimit("expansion", limits.expansion);
  };

  function visit(value: unknown, again: boolean): Weight {
    const isOwn = typeof value === "object" && value !== null && !wasSentBack(value);
    const known = isOwn ? weights.get(value) : undefined;
    if (known && !known.cyclic) {
      if (open.size + known.height > limits.depth) throw overLimit("depth", limits.depth);
      add(known.size);
      return known;
    }
    const cyclic = isOwn && open.has(value);
    const weight = {
      size: SLOT + (isOwn || typeof value !== "object" ? ownSize(value) : 0),
      height: 0,
      cyclic,
    };
    if (again || (known && !cyclic)) {
      rewalked++;
      add(weight.size + REWALK);
    }
    if (!isOwn || cyclic) return weight;

    if (open.size >= limits.depth) throw overLimit("depth", limits.depth);
    const holes = Array.isArray(value) ? SLOT * Math.max(0, value.length - Object.keys(value).length) : 0;
    add(holes);
    weight.size += holes;
    open.add(value);
    for (const part of partsOf(value)) {
      const below = visit(part, again || known !== undefined);
      weight.size += below.size;
      weight.height = Math.max(weight.height, below.height);
      weight.cyclic ||= below.cyclic;
    }
    open.delete(value);
    weight.height++;
    weights.set(value, weight);
    return weight;
  }

  budget.spend(0);
  try {
    visit(root, false);
    // Whoever gets the value may write it out.
    budget.charge(extra / 256);
  } finally {
    budget.charge(rewalked);
  }
}

/** Making a RegExp expands its Unicode properties, which takes up to 40 ms each with the `v` flag. */
export function costOfPattern(source: string, flags: string): number {
  const properties = source.split(/\\p\{/i).length - 1;
  return source.length * (flags.includes("i") ? 50 : 1) + properties * (flags.includes("v") ? 50_000 : 2000);
}
