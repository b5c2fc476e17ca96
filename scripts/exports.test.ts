// Whatever is exported is kept for ever, so a change here must be a decision.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";

/** Types too, which an import would not show. */
function namesIn(file) {
  const source = readFileSync(file, "utf8");
  const lists = [...source.matchAll(/^export (?:type )?\{([^}]*)\}/gm)].map(([, list]) => list.split(","));
  const declared = [...source.matchAll(/^export (?:async )?(?:const|function|class|interface|type) (\w+)/gm)];
  expect(source.match(/^export\b/gm), `${file} exports in an unknown way`).toHaveLength(
    lists.length + declared.length,
  );
  const names = [
    ...lists.flat().map((item) => item.trim().split(/\s+/).at(-1)),
    ...declared.map(([, name]) => name),
  ];
  return names.filter(Boolean).sort().join(" ");
}

test("the package exports these names, and no others", () => {
  const entries = Object.entries(JSON.parse(readFileSync("package.json", "utf8")).exports).map(
    ([entry, target]) => {
      const source = /^\.\/dist\/lib\/(.+)\.js$/.exec(target)?.[1];
      return [entry, source ? namesIn(`${source}.ts`) : "a file"];
    },
  );
  expect(Object.fromEntries(entries)).toMatchInlineSnapshot(`
    {
      "./agent": "AgentOptions startAgent",
      "./background": "BridgeError Caller Cow Decision ErrorCode ExposureMap Host HostOptions HostStats Limits Policy Question cow createHost withArgs withCaller",
      "./client": "BridgeError Client ClientOptions ErrorCode Remote RemoteChrome createClient has keys release remove set withTimeout",
      "./comlink": "comlinkEndpoint",
      "./content": "BridgeError Caller Content ContentOptions ContentStats Cow Decision ErrorCode ExposureMap Limits NukableView PageView Policy cow startContent withArgs withCaller",
      "./cowbridge.js": "a file",
      "./lane.html": "a file",
      "./lane.js": "a file",
      "./package.json": "a file",
      "./page": "Bridge BridgeError Client ConnectOptions DiscoveredBridge ErrorCode Local Remote RemoteChrome connect createClient discover has keys release remove set withTimeout",
      "./playwright": "CowbridgeOptions Extension RemoteChrome expect test",
      "./policy": "Action BridgeError Explanation JsonSchema NullPrincipal OnDenied Policy Principal Question Rate Rule explain nullPrincipal parsePolicy subsumes",
      "./policy.schema.json": "a file",
      "./relay": "RelayOptions startRelay",
      "./vite": "CowbridgeOptions cowbridge",
      "./wxt": "CowbridgeOptions default",
    }
  `);
});
