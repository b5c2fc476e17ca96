// What a framework does when it renders on the server.
import { createElement, useEffect } from "react";
import { renderToString } from "react-dom/server";

const globalKeys = () => Reflect.ownKeys(globalThis).map(String);
const running = () =>
  process.getActiveResourcesInfo().filter((name) => /Timeout|Immediate|Port|TCP/.test(name));
const before = globalKeys();
const { connect, discover } = await import("cowbridge/page");
const { explain, parsePolicy } = await import("cowbridge/policy");
await import("cowbridge/comlink");
const globals = globalKeys().filter((key) => !before.includes(key));
const resources = running();

function Status() {
  useEffect(() => void connect(), []);
  return createElement("p", null, "connecting");
}

const policy = parsePolicy(
  '{ "version": 1, "rules": [{ "origins": "http://localhost", "path": "a", "allow": "get" }] }',
);
console.log(
  JSON.stringify({
    globals,
    resources,
    html: renderToString(createElement(Status)),
    connect: await connect().catch((error) => error.code),
    discover: await discover(),
    allowed: explain(policy, { origin: "http://localhost", path: "a", action: "get" }).allowed,
  }),
);
