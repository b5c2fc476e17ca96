import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { zipOf } from "../../scripts/build/zip.js";
import type { Remote } from "./firefox-remote.js";

/** Installs the extension for good and gives its id. If the profile has it, Firefox starts it by itself. */
export async function keepInstalled(remote: Remote, folder: string, profile: string): Promise<string> {
  const manifest = JSON.parse(readFileSync(join(folder, "manifest.json"), "utf8"));
  const id: string = manifest.browser_specific_settings.gecko.id;
  if (existsSync(join(profile, "extensions", `${id}.xpi`))) return id;

  // A folder can be installed only until Firefox quits.
  const value = Buffer.from(await zipOf(folder)).toString("base64");
  await remote.send("webExtension.install", {
    extensionData: { type: "base64", value },
    "moz:permanent": true,
  });
  return id;
}
