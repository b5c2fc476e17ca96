// The one writer of the settings. Changes take turns, and each is on disk before it is in force.
import { loadManaged, managedAnswers, recallManaged } from "./managed.js";
import { type Imposed, merge, type Merged } from "./merge.js";
import { FIRST_SETTINGS, readSettings, type Settings, withoutGrants } from "./settings.js";
import { loadSettings, saveSettings } from "./store.js";

/** Something that cannot be read. While there is one, everything is denied. */
export interface Fault {
  readonly in: "settings" | Imposed["source"];
  readonly cause: string;
}

const FAULTY: Record<Fault["in"], string> = {
  settings: "the stored settings",
  administrator: "the administrator's policy",
  build: "the policy of this build",
};

/** Managed storage that has not answered by then is taken to be slow, and then to be stuck. */
const SLOW_MS = 150;
const STUCK_MS = 20_000;

const settlesWithin = (promise: Promise<void>, ms: number): Promise<boolean> =>
  new Promise((resolve) => {
    const timer = setTimeout(() => resolve(false), ms);
    void promise.then(() => {
      clearTimeout(timer);
      resolve(true);
    });
  });

async function giveUp(): Promise<never> {
  throw new Error(`the browser has not handed it over in ${STUCK_MS / 1000} seconds`);
}

export class Keeper {
  settings = FIRST_SETTINGS;
  imposed: Imposed | undefined;
  fault: Fault | undefined;
  merged: Merged = merge(FIRST_SETTINGS, undefined);
  /** True while `imposed` is only what was read last time. Sites may connect by it, and do nothing. */
  isProvisional = false;
  /** Resolves when the administrator's policy has been read, or has become the fault. */
  readonly settled: Promise<void>;
  #settle!: () => void;
  readonly #fixed: Promise<Imposed | undefined>;
  readonly #changed: () => void;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(fixed: Promise<Imposed | undefined>, changed: () => void) {
    this.#fixed = fixed;
    this.#changed = changed;
    this.settled = new Promise((resolve) => (this.#settle = resolve));
  }

  /** The first `load`. It resolves with provisional settings if managed storage is slow. */
  async start(): Promise<void> {
    if (await this.#fixed.catch(() => true)) return this.load();
    const answered = managedAnswers();
    if (await settlesWithin(answered, SLOW_MS)) return this.load();
    const recalled = this.#load(recallManaged, true);
    void settlesWithin(answered, STUCK_MS).then(async (inTime) => {
      if (!inTime) await this.#load(giveUp, false);
      await answered;
      await this.load();
    });
    return recalled;
  }

  /** Reads everything again. Never rejects: a failure becomes the fault. */
  load(): Promise<void> {
    return this.#load(loadManaged, false);
  }

  #load(managed: typeof loadManaged, isProvisional: boolean): Promise<void> {
    return this.#inTurn(async () => {
      let reading: Fault["in"] = "build";
      try {
        const fixed = await this.#fixed;
        reading = "administrator";
        const imposed = fixed ?? (await managed());
        reading = "settings";
        const stored = await loadSettings();
        const read = stored === undefined ? FIRST_SETTINGS : readSettings(stored);
        // Visits were not followed during a fault, so their grants might never end.
        const settings = this.fault ? withoutGrants(read, ({ visit }) => !!visit) : read;
        this.isProvisional = isProvisional;
        this.#adopt(settings, imposed, merge(settings, imposed), undefined);
      } catch (error) {
        const cause = (error as Error).message;
        console.error(`cowbridge: everything is denied, because ${FAULTY[reading]} cannot be read: ${cause}`);
        this.isProvisional = isProvisional;
        this.#adopt(FIRST_SETTINGS, undefined, merge(FIRST_SETTINGS, undefined), { in: reading, cause });
      }
      if (!isProvisional) this.#settle();
    });
  }

  /** `change` sees the latest settings. If it throws, or the result is not valid, nothing changes. */
  update(change: (settings: Settings) => Settings): Promise<void> {
    return this.#inTurn(async () => {
      if (this.fault)
        throw new Error(`Nothing can be changed while ${FAULTY[this.fault.in]} cannot be read.`);
      const settings = readSettings(change(this.settings));
      const merged = merge(settings, this.imposed);
      await saveSettings(settings);
      this.#adopt(settings, this.imposed, merged, undefined);
    });
  }

  /** Sets unreadable settings aside, under another key, and starts from none. */
  async startAgain(): Promise<void> {
    await this.#inTurn(async () => {
      if (this.fault?.in === "settings") await saveSettings(FIRST_SETTINGS, true);
    });
    await this.load();
  }

  #adopt(settings: Settings, imposed: Imposed | undefined, merged: Merged, fault: Fault | undefined): void {
    Object.assign(this, { settings, imposed, merged, fault });
    this.#changed();
  }

  #inTurn(task: () => Promise<void>): Promise<void> {
    const done = this.#turn.then(task);
    this.#turn = done.catch(() => {});
    return done;
  }
}
