// The one writer of the settings. Changes take turns, and each is on disk before it is in force.
import { loadManaged } from "./managed.js";
import { type Imposed, merge, type Merged } from "./merge.js";
import { FIRST_SETTINGS, readSettings, type Settings } from "./settings.js";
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

export class Keeper {
  settings = FIRST_SETTINGS;
  imposed: Imposed | undefined;
  fault: Fault | undefined;
  merged: Merged = merge(FIRST_SETTINGS, undefined);
  readonly #loadFixed: () => Promise<Imposed | undefined>;
  readonly #changed: () => void;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(loadFixed: () => Promise<Imposed | undefined>, changed: () => void) {
    this.#loadFixed = loadFixed;
    this.#changed = changed;
  }

  /** Reads everything again. Never rejects: a failure becomes the fault. */
  load(): Promise<void> {
    return this.#inTurn(async () => {
      let reading: Fault["in"] = "build";
      try {
        const fixed = await this.#loadFixed();
        reading = "administrator";
        const imposed = fixed ?? (await loadManaged());
        reading = "settings";
        const stored = await loadSettings();
        const settings = stored === undefined ? FIRST_SETTINGS : readSettings(stored);
        this.#adopt(settings, imposed, merge(settings, imposed), undefined);
      } catch (error) {
        const cause = (error as Error).message;
        console.error(`cowbridge: everything is denied, because ${FAULTY[reading]} cannot be read: ${cause}`);
        this.#adopt(FIRST_SETTINGS, undefined, merge(FIRST_SETTINGS, undefined), { in: reading, cause });
      }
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
