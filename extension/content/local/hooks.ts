// The bridge's own functions that the page may call, such as an iterator's `next`.
import type { Pull } from "../../../page-sdk/wire/streams.js";
import type { Trail } from "../../gate/trail.js";
import type { Handle, Handles } from "../../membrane/handles.js";
import type { Answer } from "./passage.js";

/** Takes the arguments as they arrived. */
export type Hook = (args: unknown[]) => Answer | undefined;

const hooks = new WeakMap<object, Hook>();

export const hookOf = (value: unknown): Hook | undefined => hooks.get(value as object);

export const textOf = ({ id }: Handle): string => `["function",${id}]`;

/** With `pull`, the handle is a stream's: it dies when its trails do, and then ends the stream. */
export function addHook(handles: Handles, run: Hook, trails: readonly Trail[] = [], pull?: Pull): Handle {
  const value = (): void => {};
  hooks.set(value, run);
  return pull ? handles.addStream({ value, trails }, pull) : handles.add({ value, trails });
}
