import type { Outline } from "../../policy/warnings/outline.js";

export type MemberKind = Exclude<Outline["kind"], "object"> | "namespace" | "setting" | "rules";

/** What a member of chrome.* with this key nearly always is. names.ts lists the exceptions. */
export const usualKind = (key: string): MemberKind =>
  /^on[A-Z]/.test(key) ? "event" : /^[A-Z]/.test(key) ? "value" : "method";
