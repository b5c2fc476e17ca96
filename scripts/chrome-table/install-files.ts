import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { type BrowserName, findBrowser } from "../browsers/find.js";

/** Where a browser's files may be. On Debian, the command is a script and the files are in /usr/lib. */
export function installFiles(browser: BrowserName, names: (command: string) => string[]): string[] {
  const executable = realpathSync(findBrowser(browser));
  const command = basename(executable);
  const folders = [dirname(executable), join("/usr/lib", command), join(dirname(executable), "../Resources")];
  const files = folders.flatMap((folder) => names(command).map((name) => join(folder, name)));
  return [...new Set(files)].filter((file) => existsSync(file));
}
