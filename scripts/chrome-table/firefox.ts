// Firefox's schemas, from the two omni.ja archives of the installed browser.
import { readFileSync } from "node:fs";
import { strFromU8, unzipSync } from "fflate";
import { parse } from "jsonc-parser";
import { installFiles } from "./install-files.js";
import type { Namespace, Schema, Source } from "./schema.js";

const SCHEMA_FILE =
  /^chrome\/(?:toolkit\/content\/extensions|browser\/content\/browser)\/schemas\/\w+\.json$/;
const PRIVILEGED = ["activityLog", "geckoProfiler", "networkStatus", "normandyAddonStudy", "telemetry"];

/** What the browser checks only once the member is called. */
const ALSO_NEEDS: Record<string, string> = { contextualIdentities: "cookies" };

function needs(name: string, schemas: readonly Schema[]): string[] {
  const [namespace] = name.split(".") as [string];
  const listed = schemas.flatMap(({ permissions = [] }) => {
    // A schema lists alternatives, some of them Manifest V2's.
    const current = permissions.filter((one) => !/^manifest:(?:browser_action|user_scripts)/.test(one));
    return current.length > 0 ? [current.join("|")] : [];
  });
  if (PRIVILEGED.includes(namespace)) return ["only:Mozilla's own extensions"];
  if (namespace === "test") return ["only:a browser under automation"];
  if (namespace === "devtools") return ["only:a devtools page"];
  if (schemas.some((schema) => schema.max_manifest_version === 2)) listed.push("only:Manifest V2");
  return [...new Set([...listed, ...(ALSO_NEEDS[namespace] ? [ALSO_NEEDS[namespace]] : [])])];
}

export function readFirefox(): Source {
  const all = installFiles("firefox", () => ["omni.ja", "browser/omni.ja"]).flatMap((file) =>
    Object.values(unzipSync(readFileSync(file), { filter: ({ name }) => SCHEMA_FILE.test(name) })).flatMap(
      (bytes) => parse(strFromU8(bytes)) as Namespace[],
    ),
  );
  if (all.length === 0) throw new Error("Found no schemas in an omni.ja beside Firefox's executable.");
  // `contextMenus` is `menus` under another name and permission.
  const namespaces = all.flatMap((one) => [
    ...all
      .filter(({ namespace }) => namespace === one.$import)
      .map(({ types, functions, events, properties }) => ({ ...one, types, functions, events, properties })),
    one,
  ]);
  return { namespaces, needs };
}
