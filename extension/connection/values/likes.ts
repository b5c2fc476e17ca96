// Records repeat their keys, which can be half of a long list's text. A page is told them once.
import type { Shorten } from "../../../page-sdk/wire/encode.js";
import type { Place } from "../../membrane/place.js";

interface Model {
  readonly keys: readonly string[];
  readonly index: number;
}

/** Shorter values stay as they are, so that a pipelined request can read them. */
const FIRST_COPY = 64;
const FEWEST_KEYS = 3;

/** A page's copy would put such a key first, wherever a proxy listed it. */
const mayBeIndex = (key: string): boolean => /^\d/.test(key);

/** For the writing of one value. */
export function likeWriter(): Shorten<Place> {
  let byFirstKey: Map<string, Model> | undefined;
  return (source, keys, index, place, writeField) => {
    if (index < FIRST_COPY || keys.length < FEWEST_KEYS || place.filters) return undefined;
    const model = (byFirstKey ??= new Map<string, Model>()).get(keys[0]!);
    if (model?.keys.length === keys.length && keys.every((key, at) => key === model.keys[at])) {
      let text = "";
      for (const key of keys) text += `,${writeField(key, source[key as never], source)}`;
      return `["like",${model.index}${text}]`;
    }
    if (!keys.some(mayBeIndex)) byFirstKey.set(keys[0]!, { keys, index });
    return undefined;
  };
}
