import { cow, createHost, withCaller } from "cowbridge/background";
import { createClient } from "cowbridge/client";

const background = createClient({ name: "relay" });
const members = {
  parse: (html) => new DOMParser().parseFromString(html, "text/html").title,
  who: withCaller(({ origin }) => origin),
  askBackground: () => background.remote.life.who(),
  hang: () => new Promise(() => {}),
};
createHost({
  name: "offscreen",
  policy: { version: 1, rules: [{ origins: ["self"], path: "dom.*", allow: ["call"] }] },
}).expose("dom", cow(members, { parse: "r", who: "r", askBackground: "r", hang: "r" }));
