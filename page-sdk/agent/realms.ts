// The agent makes values with its own frame's classes. One that is meant for another frame gets that frame's.
import {
  each,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  isObject,
  onMap,
  onSet,
  ownKeys,
  SafeMap,
} from "../wire/builtins.js";
import { STANDARD_CLASSES } from "./classes.js";

type Classes = Record<string, { prototype: object } | undefined>;

const { setPrototypeOf } = Reflect;

/** Gives the tool. It is only for a fresh value, which holds no getter. */
export function moverFrom(own: Classes): (value: unknown, frame: Classes) => void {
  const names = new SafeMap<unknown, string>();
  for (const name of STANDARD_CLASSES) if (own[name]) names.set(own[name].prototype, name);

  // What was moved has none of this frame's prototypes, so a cycle ends.
  return function moveTo(value, frame) {
    if (!isObject(value)) return;
    const name = names.get(getPrototypeOf(value));
    const prototype = name && frame[name]?.prototype;
    if (!prototype || names.has(prototype) || !setPrototypeOf(value, prototype)) return;
    const move = (part: unknown): void => moveTo(part, frame);
    if (name === "Map" || name === "Set")
      (name === "Map" ? onMap : onSet)(
        value,
        "forEach",
        (item: unknown, key: unknown) => (move(key), move(item)),
      );
    else if (name === "Object" || name === "Array")
      each(ownKeys(value), (key) => move(getOwnPropertyDescriptor(value, key)!.value));
    else move(getOwnPropertyDescriptor(value, "cause")?.value);
  };
}
