import browser from "webextension-polyfill";
import { normalisePolicy } from "../../policy/normalise.js";
import { parsePolicy } from "../../policy/parse.js";
import { type Imposed, NO_RULES } from "./merge.js";

async function readValues(): Promise<Record<string, unknown>> {
  try {
    return await browser.storage.managed.get(null);
  } catch (error) {
    // Firefox's way to say that nothing is managed.
    if (/manifest not found/i.test((error as Error).message)) return {};
    throw error;
  }
}

/** The administrator's policy, if there is one. Throws if there is one that cannot be read. */
export async function loadManaged(): Promise<Imposed | undefined> {
  const { policy, locked } = await readValues();
  if (policy === undefined && locked === undefined) return undefined;
  if (locked !== undefined && typeof locked !== "boolean") throw new Error('"locked" must be true or false');
  return {
    source: "administrator",
    policy: typeof policy === "string" ? parsePolicy(policy) : normalisePolicy(policy ?? NO_RULES),
    locked: locked ?? false,
  };
}
