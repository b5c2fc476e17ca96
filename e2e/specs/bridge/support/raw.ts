// A page that speaks the protocol itself, past the SDK.

export async function connectRaw(name, { onLane = name === "lane", ...greeting } = {}) {
  const id = `${Math.random()}`;
  const [relay, shortcut] = await new Promise((resolve) => {
    addEventListener(
      "message",
      ({ data, ports }) => data?.type === "welcome" && data.id === id && resolve([ports[0], data.shortcut]),
    );
    postMessage({ cowbridge: 1, type: "hello", name, id, ...greeting }, "/");
  });
  const inbox = [];
  const waiting = [];
  const take = ({ data, ports }) => {
    if (typeof data !== "string") inbox.push([...data, ...ports]);
    else if (data !== ">") inbox.push(...JSON.parse(data));
    for (const wake of waiting.splice(0)) wake();
  };
  relay.onmessage = take;

  async function next(isWanted) {
    while (!inbox.some(isWanted)) await new Promise((resolve) => waiting.push(resolve));
    return inbox.splice(inbox.findIndex(isWanted), 1)[0];
  }

  let port = relay;
  await next(([type]) => type === "up");
  if (onLane) {
    // The relay opens it for a busy connection.
    for (let count = 0; count < 64; count++) relay.postMessage("[]");
    [, port] = await next(([type]) => type === "lane");
    port.onmessage = take;
    relay.postMessage(">");
  }

  let lastId = 0;
  const answer = async (wanted) => {
    const [type, , value] = await next(
      ([type, id]) => id === wanted && ["return", "throw", "retry"].includes(type),
    );
    if (type !== "throw") return type === "retry" ? "retry" : value;
    return { code: value[4]?.code ?? value[2], message: value[3] };
  };
  return {
    relay,
    shortcut,
    inbox,
    next,
    answer,
    post: (packet) => port.postMessage(packet),
    send: (...messages) => port.postMessage(JSON.stringify(messages)),
    /** Gives the encoded result, or `{ code, message }`. `args` is a list of encoded values. */
    ask(operation, base, path, args, ...needs) {
      this.send([operation, ++lastId, base, path, ...(args ? [[args], ...needs] : [])]);
      return answer(lastId);
    },
  };
}
