// The members that need more than this world's values for their arguments.
import { apply, isObject } from "../../../../page-sdk/wire/builtins.js";
import { classify } from "../classify.js";
import { wrapperOf } from "../contract.js";
import { dispatchHere } from "../dom/dispatch.js";
import { dropAttributeHandler, isHandler, useHandler } from "../dom/handlers.js";
import { DATA_ATTRIBUTES, readData } from "../dom/attributes.js";
import type { Member } from "../dom/interfaces.js";
import { noteParsed } from "../dom/parsed.js";
import { warnIfUnheard } from "../dom/reports.js";
import { PART_GETTERS, PART_METHODS } from "../dom/routes.js";
import { sharingView } from "../dom/sharing.js";
import { markAll } from "../helpers/clone-out.js";
import { fillInPage } from "../members.js";
import { initCustomEvent } from "./custom-events.js";
import { givePart, giveRange } from "./given-parts.js";
import { runInPage } from "./in-page.js";
import { changeListener } from "./listeners.js";
import { cannotTake, isBytes, localize, streamedRequests } from "./localize.js";
import { type Call, type Native, NOT_RUN } from "./native.js";
import { NAVIGATE_FIELDS, navigateInPage, readNavigateField } from "./navigation.js";
import { insertInPage, INSERTS, setTextTimer } from "./scripts.js";
import { detachTransferred } from "./transfer.js";

/** The phases of `invoke`, in their order. Those that may stand in for the call give `NOT_RUN` to let it go on. */
export interface Phases {
  /** Even for a hook that only passes on what it was given. */
  readonly first?: (call: Call) => unknown;
  /** With the arguments as they were given. */
  readonly instead?: (call: Call) => unknown;
  /** With this world's values for them. */
  readonly withOwn?: (call: Call, own: unknown[]) => unknown;
  /** Gives the result. */
  readonly after?: (call: Call, own: unknown[], result: unknown) => unknown;
}

async function fetchWhole(native: Native, [request, options]: unknown[]): Promise<unknown> {
  const body = (options as RequestInit | undefined)?.body ?? (await (request as Request).arrayBuffer());
  return apply(native.run, window, [request, { ...(options as RequestInit), body }]);
}

function fillBack({ args }: Call, own: unknown[], result: unknown): unknown {
  if (own === args) return result;
  const fill = (): void =>
    own.forEach((copy, index) => {
      const wrapper = wrapperOf(args[index]);
      if (wrapper && ArrayBuffer.isView(copy)) fillInPage(wrapper.page, copy);
    });
  if (result instanceof Promise) return result.then((value: unknown) => (fill(), value));
  fill();
  return isObject(result) && own.includes(result) ? args[own.indexOf(result)] : result;
}

function finishClone({ args }: Call, own: unknown[], clone: unknown): unknown {
  if (own === args) return clone;
  detachTransferred(args);
  return isObject(clone) ? markAll(clone) : clone;
}

/** Only the world that reports an error hears of it. */
function reportInPage({ native, self, args: [error] }: Call): unknown {
  const view = sharingView();
  return view && wrapperOf(error) ? runInPage(view, native, self, [error]) : NOT_RUN;
}

/** On a copy of the page's array, a write would be lost. */
function runAtomically({ native, args }: Call): unknown {
  const array = wrapperOf(args[0]);
  if (!array) return NOT_RUN;
  if (!array.view.owner.agent) throw new TypeError(cannotTake("typed array"));
  const given = args.map((arg, index) => (index > 0 && isObject(arg) ? Number(arg) : arg));
  const { view } = array;
  return view.wrap(array.guard(() => view.agent.run("static", "Atomics", native.key, given)));
}

/** A stream passes any chunk on as it is, but the browser's own readers take only real bytes. */
function enqueueBytes({ native, self, args: [chunk] }: Call): unknown {
  const page = wrapperOf(chunk)?.page;
  return page && isBytes(classify(page)) ? apply(native.run, self, [localize(chunk)]) : NOT_RUN;
}

const named =
  (pattern: RegExp, part: Member["part"] = "value") =>
  (member: Member): boolean =>
    member.part === part && typeof member.key === "string" && pattern.test(member.key);

const TABLE: readonly [applies: (member: Member) => boolean, phases: Phases][] = [
  [
    named(/^dispatchEvent$/),
    {
      first({ self, args: [event] }) {
        warnIfUnheard(self, event);
        return dispatchHere(self, event) ?? NOT_RUN;
      },
    },
  ],
  [
    ({ className, key, part }) => part === "get" && DATA_ATTRIBUTES[className] === key,
    {
      first({ native, self }) {
        const view = sharingView();
        return view ? readData(view, native, self, () => apply(native.run, self, [])) : NOT_RUN;
      },
    },
  ],
  [
    ({ className, key }) => className === "NavigateEvent" && NAVIGATE_FIELDS.includes(key as string),
    { first: ({ native, self }) => readNavigateField(native, self) },
  ],
  [
    (member) =>
      member.className === "Navigation" && named(/^(navigate|reload|back|forward|traverseTo)$/)(member),
    { instead: ({ native, self, args }) => navigateInPage(native, self, args) },
  ],
  [named(/^enqueue$/), { instead: enqueueBytes }],
  [named(/^set(Timeout|Interval)$/), { instead: setTextTimer }],
  [named(INSERTS), { instead: insertInPage }],
  [named(/^reportError$/), { instead: reportInPage }],
  [({ className }) => className === "Atomics", { instead: runAtomically }],
  [
    isHandler,
    {
      instead: ({ native, self, args }) =>
        useHandler(native, self, args[0], (...own) => apply(native.run, self, own)),
    },
  ],
  [
    named(/^(add|remove)EventListener$/),
    { instead: ({ native, self, args }) => changeListener(native, self, args) },
  ],
  [
    (member) => member.className === "Response" && named(/^(json|arrayBuffer)$/)(member),
    { after: (_, __, result) => (sharingView() ? (result as Promise<unknown>).then(noteParsed) : result) },
  ],
  [named(/^getRangeAt$/), { after: giveRange }],
  // The page can now come by the script's range, and reading it back finds the twin.
  [
    named(/^addRange$/),
    {
      after: ({ self }) =>
        void (sharingView() && (self as Selection).rangeCount && (self as Selection).getRangeAt(0)),
    },
  ],
  [
    named(/^(set|remove)Attribute$/),
    { instead: ({ native, self, args }) => (dropAttributeHandler(native, self, args[0]), NOT_RUN) },
  ],
  [
    named(/^initCustomEvent$/),
    { instead: ({ native, self, args }) => initCustomEvent(native.run, self as CustomEvent, args) },
  ],
  [
    named(/^fetch$/),
    {
      withOwn: ({ native }, own) =>
        streamedRequests.has(own[0] as object) ? fetchWhole(native, own) : NOT_RUN,
    },
  ],
  [named(/^(structuredClone|postMessage)$/), { after: finishClone }],
  [named(PART_GETTERS, "get"), { after: givePart }],
  [named(PART_METHODS), { after: givePart }],
  // These write to the bytes that they are given.
  [
    named(/^(getRandomValues|readPixels|encodeInto|copyFromChannel|copyTo|get\w+Data|getFrequencyResponse)$/),
    { after: fillBack },
  ],
];

const NO_PHASES: Phases = {};
const found = new WeakMap<Member, Phases>();

/** Looked up at a member's first call, since most are never called. */
export function phasesOf(member: Member): Phases {
  let phases = found.get(member);
  if (!phases) found.set(member, (phases = TABLE.find(([applies]) => applies(member))?.[1] ?? NO_PHASES));
  return phases;
}
