// What the script is given for a part of a DOM object that it has read, such as a `style` or the selection's range.
import { isTarget } from "../../../../page-sdk/local/events.js";
import { apply, isObject } from "../../../../page-sdk/wire/builtins.js";
import { gecko } from "../../local/platform.js";
import { runningExport } from "../../local/running.js";
import { classify } from "../classify.js";
import { wrapperOf } from "../contract.js";
import { attempt } from "../dom/attempt.js";
import { domClassOf, type Member } from "../dom/interfaces.js";
import { runOriginal } from "../dom/originals.js";
import { noteOwn, readPart, readPassingPart } from "../dom/parts.js";
import { pageHas } from "../dom/reach.js";
import { noteRoute } from "../dom/routes.js";
import { sharingView } from "../dom/sharing.js";
import { isStored } from "../dom/stored.js";
import type { Call } from "./native.js";

/** For a script that keeps its `window`: a part that the running hook was given as an Xray is that Xray. */
function asGivenToHook(part: object, owner: object, member: Member, args: unknown[]): object {
  const hook = runningExport();
  const className = hook && (member.part === "get" || member.key === "getContext") && domClassOf(part);
  if (!className || gecko || !isTarget(owner)) return part;
  const isPart = (given: unknown): boolean => {
    const wrapper = wrapperOf(given);
    if (!wrapper || wrapper.waived || !wrapper.page.link.isAgent || classify(wrapper.page) !== className)
      return false;
    return runOriginal(wrapper.page.link.ofTarget(owner), member, args.slice(0, 1)) === wrapper.page;
  };
  return ([hook.self, ...hook.args].find(isPart) as object | undefined) ?? part;
}

/** So that a file is the page's own to a hook or a waiver, and no copy. */
function noteFiles(list: FileList): void {
  const member = { className: "FileList", key: "item", part: "value" } as const;
  Array.from(list).forEach((file, index) => {
    noteRoute(file, list, member, [index]);
    noteOwn(file, "File");
  });
}

export function givePart({ native, self }: Call, own: unknown[], part: unknown): unknown {
  if (!isObject(part)) return part;
  noteRoute(part, self, native, own);
  const view = sharingView();
  const running = runningExport()?.view;
  if (!view || (running && running !== view)) return asGivenToHook(part, self, native, own);
  // A sheet says whose it is.
  if (native.part !== "get" || native.key === "sheet") return part;
  // An input's `files` are another list after each choice.
  if (self instanceof Node && native.key !== "files") return readPart(view, part);
  const isPages = isStored(self) || (isTarget(self) && pageHas(self));
  if (!isPages) return part;
  const given = readPassingPart(view, part, () => attempt(() => view.find(part)));
  if (given === part && part instanceof FileList) noteFiles(part);
  return given;
}

export function giveRange({ native, self }: Call, own: unknown[], range: unknown): unknown {
  const view = sharingView();
  // For a selection in a shadow tree, Chromium may make a new range at each read.
  const isLasting = view && self === getSelection() && apply(native.run, self, own) === range;
  return isLasting
    ? readPassingPart(view, range as Range, () => runOriginal(view.find(self)!, native, [0]))
    : range;
}
