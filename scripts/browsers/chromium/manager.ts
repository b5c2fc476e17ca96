// What a user does on chrome://extensions.
import { openHiddenPage, type HiddenPage } from "./hidden-page.js";
import type { Session } from "./session.js";

/** Has the APIs of chrome://extensions, without the cost of drawing it. */
const MANAGER_URL = "chrome://extensions/strings.m.js";

export interface CommandInfo {
  name: string;
  /** As shown to the user, so in the user's language. Empty if the command has no shortcut. */
  keybinding: string;
  scope: "CHROME" | "GLOBAL";
}

interface DeveloperPrivate {
  updateProfileConfiguration(update: { inDeveloperMode: boolean }): void;
  updateExtensionConfiguration(update: { extensionId: string; userScriptsAccess: boolean }): void;
  updateExtensionCommand(
    update: { extensionId: string; commandName: string } & Partial<Omit<CommandInfo, "name">>,
  ): void;
  addHostPermission(extensionId: string, host: string): void;
  getExtensionInfo(extensionId: string): { commands: CommandInfo[] };
}

export interface Manager extends HiddenPage {
  /** Calls a method of `chrome.developerPrivate`. */
  call<Name extends keyof DeveloperPrivate>(
    name: Name,
    ...args: Parameters<DeveloperPrivate[Name]>
  ): Promise<ReturnType<DeveloperPrivate[Name]>>;
}

type Untyped = { developerPrivate: Record<string, (...args: unknown[]) => never> };

export async function openManager(browser: Session): Promise<Manager> {
  const page = await openHiddenPage(browser, MANAGER_URL, "The browser");
  const call: Manager["call"] = (name, ...args) =>
    page.evaluate((to) => (chrome as unknown as Untyped).developerPrivate[to.name]!(...to.args), {
      name,
      args,
    });
  // Outside developer mode, Chromium disables an unpacked extension that calls runtime.reload().
  await call("updateProfileConfiguration", { inDeveloperMode: true });
  return { ...page, call };
}
