// A page that speaks the protocol itself, past the SDK.
import { Chunker } from "../../../../page-sdk/port/chunks.js";

const inFull = (message) => (typeof message[0] === "number" ? ["return", ...message] : message);

function openInbox() {
  const inbox = [];
  const waiting = [];
  const take = ({ data, ports }) => {
    if (typeof data !== "string") inbox.push([...data, ...ports]);
    else if (data !== ">") inbox.push(...JSON.parse(data).map(inFull));
    for (const wake of waiting.splice(0)) wake();
  };

  async function next(isWanted) {
    while (!inbox.some(isWanted)) await new Promise((resolve) => waiting.push(resolve));
    return inbox.splice(inbox.findIndex(isWanted), 1)[0];
  }

  return { inbox, take, next };
}

function speak({ inbox, next }, post) {
  let lastId = 0;
  const answer = async (wanted) => {
    const [type, , value] = await next(
      ([type, id]) => id === wanted && ["return", "throw", "retry"].includes(type),
    );
    if (type !== "throw") return type === "retry" ? "retry" : value;
    return { code: value[4]?.code ?? value[2], message: value[3] };
  };
  return {
    inbox,
    next,
    answer,
    post,
    send: (...messages) => post(JSON.stringify(messages)),
    /** Gives the encoded result, or `{ code, message }`. `args` is a list of encoded values. */
    ask(operation, base, path, args, ...needs) {
      this.send([operation, ++lastId, base, path, ...(args ? [[args], ...needs] : [])]);
      return answer(lastId);
    },
  };
}

export async function connectRaw(name, { onLane = name === "lane", ...greeting } = {}) {
  const id = `${Math.random()}`;
  const [relay, shortcut] = await new Promise((resolve) => {
    addEventListener(
      "message",
      ({ data, ports }) => data?.type === "welcome" && data.id === id && resolve([ports[0], data.shortcut]),
    );
    postMessage({ cowbridge: 1, type: "hello", name, id, ...greeting }, "/");
  });
  const { inbox, take, next } = openInbox();
  relay.onmessage = take;

  let port = relay;
  await next(([type]) => type === "up");
  if (onLane) {
    // The relay opens it after a large request, once that is answered.
    relay.postMessage(`[["has",1,0,["lane"]]${" ".repeat(262_144)}]`);
    await next(([type, id]) => id === 1 || type === "fault");
    [, port] = await next(([type]) => type === "lane");
    port.onmessage = take;
    relay.postMessage(">");
  }

  return { relay, shortcut, ...speak({ inbox, next }, (packet) => port.postMessage(packet)) };
}

/** The same on a runtime.Port of any name. `first` is the host's first message, or "closed". */
export async function connectRawPort(name, { tabId, extensionId } = {}) {
  const port = tabId
    ? chrome.tabs.connect(tabId, { name, frameId: 0 })
    : chrome.runtime.connect(...(extensionId ? [extensionId] : []), { name });
  const { inbox, take, next } = openInbox();
  const first = await new Promise((resolve) => {
    port.onMessage.addListener((data) =>
      typeof data === "string" ? take({ data }) : resolve(data.code ?? data.type),
    );
    port.onDisconnect.addListener(() => (void chrome.runtime.lastError, resolve("closed")));
  });
  const chunker = new Chunker((chunk) => port.postMessage(chunk));
  return { first, ...speak({ inbox, next }, (packet) => chunker.send(packet)) };
}
