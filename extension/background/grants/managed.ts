import { noop } from "../../../page-sdk/wire/builtins.js";
import { browser } from "../../chrome/browser.js";
import { normalisePolicy } from "../../policy/normalise.js";
import { parsePolicy } from "../../policy/parse.js";
import { isRecord } from "../../policy/problem.js";
import { type Imposed, NO_RULES } from "./merge.js";
import { loadRecord, saveRecord } from "./store.js";

async function readValues(): Promise<Record<string, unknown>> {
  try {
    return await browser.storage.managed.get(null);
  } catch (error) {
    // Firefox's way to say that nothing is managed.
    if (/manifest not found/i.test((error as Error).message)) return {};
    throw error;
  }
}

function imposedBy({ policy, locked }: Record<string, unknown>): Imposed | undefined {
  if (policy === undefined && locked === undefined) return undefined;
  if (locked !== undefined && typeof locked !== "boolean") throw new Error('"locked" must be true or false');
  return {
    source: "administrator",
    policy: typeof policy === "string" ? parsePolicy(policy) : normalisePolicy(policy ?? NO_RULES),
    locked: locked ?? false,
  };
}

async function rememberedValues(): Promise<Record<string, unknown>> {
  const stored = await loadRecord("managed");
  return isRecord(stored) && stored.version === 1 && isRecord(stored.values) ? stored.values : {};
}

async function remember(values: Record<string, unknown>): Promise<void> {
  const record = { version: 1, values } as const;
  if (JSON.stringify(await rememberedValues()) !== JSON.stringify(values))
    await saveRecord("managed", record);
}

/** Resolves once managed storage answers. Chromium holds it back for seconds at its start, even if it is empty. */
export const managedAnswers = (): Promise<void> => readValues().then(noop, noop);

/** The administrator's policy, if there is one. Throws if there is one that cannot be read. */
export async function loadManaged(): Promise<Imposed | undefined> {
  const values = await readValues();
  const imposed = imposedBy(values);
  await remember(values).catch(noop);
  return imposed;
}

/** What `loadManaged` last gave. It may be out of date, so no operation may rest on it. */
export const recallManaged = (): Promise<Imposed | undefined> =>
  rememberedValues()
    .then(imposedBy)
    .catch(() => undefined);
