// A site whose prompts keep being turned down is not heard for a while.
import type { Settings } from "../../background/grants/settings.js";

const MOST_REFUSALS = 3;
const REMEMBERED_MS = 10 * 60_000;

/** Subdomains and ports cost a site nothing, so they share one allowance. */
function groupOf(origin: string): string {
  const { hostname } = new URL(origin);
  return /^[\d.]+$/.test(hostname) ? hostname : hostname.replace(/\.$/, "").split(".").slice(-2).join(".");
}

const recent = ({ refusals }: Settings): Settings["refusals"] =>
  refusals.filter(({ time }) => Math.abs(Date.now() - time) < REMEMBERED_MS);

export const isMuted = (settings: Settings, origin: string): boolean =>
  recent(settings).filter(({ group }) => group === groupOf(origin)).length >= MOST_REFUSALS;

export const withRefusal = (settings: Settings, origin: string): Settings => ({
  ...settings,
  refusals: [...recent(settings), { group: groupOf(origin), time: Date.now() }],
});

export const withoutRefusals = (settings: Settings, origin: string): Settings => ({
  ...settings,
  refusals: recent(settings).filter(({ group }) => group !== groupOf(origin)),
});
