// The latest decisions, bounded in size. A decision never holds an argument or a result.
import type { Decision } from "../membrane/membrane.js";
import { isRecord } from "../policy/problem.js";
import { withDatabase } from "./grants/store.js";

/** Stored format 1. */
export interface LogEntry extends Decision {
  readonly version: 1;
  readonly id: number;
  /** When it last happened, in milliseconds since 1970. */
  time: number;
  /** How many times in a row. */
  count: number;
}

export const MOST_ENTRIES = 2000;
const LONGEST_TEXT = 400;
const SAVE_MS = 200;
const DATABASE = "cowbridge-log";

/** No path can end in the mark, so one that was cut never becomes a rule. */
const cut = (text: string): string => (text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text);

/** The path of a rule for this operation. The log names the object that was listed, and a rule names its keys. */
export const ruledPath = ({ path, action }: Pick<Decision, "path" | "action">): string =>
  action === "enumerate" && !path.endsWith("*") ? `${path}${path && "."}*` : path;

const isEntry = (value: unknown): value is LogEntry =>
  isRecord(value) &&
  value.version === 1 &&
  [value.id, value.time, value.count].every(Number.isFinite) &&
  [value.origin, value.path, value.action, value.reason].every((field) => typeof field === "string");

const isSame = (a: Decision, b: Decision): boolean =>
  a.path === b.path &&
  a.origin === b.origin &&
  a.action === b.action &&
  a.reason === b.reason &&
  a.allowed === b.allowed;

export class DecisionLog {
  /** Oldest first, for each origin. */
  readonly #byOrigin = new Map<string, LogEntry[]>();
  /** By id. Undefined for an entry to delete. */
  readonly #unsaved = new Map<number, LogEntry | undefined>();
  readonly #changed: () => void;
  #size = 0;
  #nextId = 1;
  #savedBelow = 1;
  #last: { decision: Decision; entry: LogEntry } | undefined;
  #saving = false;

  constructor(changed: () => void) {
    this.#changed = changed;
  }

  /** No right depends on the log, so one that cannot be read starts empty. */
  async load(): Promise<void> {
    try {
      const stored: unknown[] = await withDatabase(DATABASE, (database, store) => database.getAll(store));
      const entries = stored.filter(isEntry);
      this.#savedBelow = this.#nextId = (entries.at(-1)?.id ?? 0) + 1;
      for (const entry of entries) this.#file(entry);
    } catch (error) {
      console.error("cowbridge: the decision log cannot be read", error);
    }
  }

  /** Runs for every operation, so a repeat costs only a comparison. */
  add(decision: Decision, retell: (reason: string) => string): void {
    if (!this.#last || !isSame(this.#last.decision, decision)) {
      const { origin, action, allowed } = decision;
      const [path, reason] = [cut(decision.path), cut(retell(decision.reason))];
      const entry: LogEntry = {
        version: 1,
        id: this.#nextId++,
        time: 0,
        count: 0,
        origin,
        path,
        action,
        allowed,
        reason,
      };
      this.#last = { decision, entry };
      this.#file(entry);
    }
    const { entry } = this.#last;
    entry.count++;
    entry.time = Date.now();
    this.#unsaved.set(entry.id, entry);
    if (this.#saving) return;
    this.#saving = true;
    setTimeout(() => void this.save(), SAVE_MS);
  }

  /** The rules changed, so the same reason may now name another rule. */
  endRepeat(): void {
    this.#last = undefined;
  }

  /** Oldest first. */
  entries(fromId = 0): LogEntry[] {
    return [...this.#byOrigin.values()]
      .flat()
      .filter(({ id }) => id >= fromId)
      .sort((a, b) => a.id - b.id);
  }

  async clear(): Promise<void> {
    this.#byOrigin.clear();
    this.#unsaved.clear();
    this.#size = 0;
    this.#last = undefined;
    await withDatabase(DATABASE, (database, store) => database.clear(store));
    this.#changed();
  }

  #file(entry: LogEntry): void {
    if (++this.#size > MOST_ENTRIES) this.#evict();
    if (!this.#byOrigin.get(entry.origin)?.push(entry)) this.#byOrigin.set(entry.origin, [entry]);
  }

  /** The site with the most entries gives one up, so that a flood cannot wipe out what others did. */
  #evict(): void {
    let longest: LogEntry[] = [];
    for (const entries of this.#byOrigin.values()) if (entries.length > longest.length) longest = entries;
    const { id, origin } = longest.shift()!;
    if (longest.length === 0) this.#byOrigin.delete(origin);
    this.#size--;
    if (id < this.#savedBelow) this.#unsaved.set(id, undefined);
    else this.#unsaved.delete(id);
  }

  /** Happens by itself, a moment after each decision. */
  async save(): Promise<void> {
    const changes = [...this.#unsaved];
    this.#unsaved.clear();
    this.#savedBelow = this.#nextId;
    this.#saving = false;
    this.#changed();
    await withDatabase(DATABASE, async (database, name) => {
      const { store, done } = database.transaction(name, "readwrite");
      await Promise.all([
        ...changes.map(([id, entry]) => (entry ? store.put(entry, id) : store.delete(id))),
        done,
      ]);
    }).catch((error: unknown) => console.error("cowbridge: the decision log cannot be saved", error));
  }
}
