import * as Comlink from "comlink";

Comlink.expose(async (port) => {
  const { notes } = Comlink.wrap(port);
  notes.title = "From the worker";
  const draft = await new notes.Draft("milk");
  const seen = {
    title: await notes.title,
    token: await notes.token,
    mapped: await notes.map(
      [1, 2],
      Comlink.proxy((n) => n * 10),
    ),
    text: await draft.text,
    denied: await notes.wipe().catch((error) => error.code),
  };
  draft[Comlink.releaseProxy]();
  return seen;
});
