export const failure = (promise) =>
  promise.then(
    () => "no failure",
    ({ name, code, message }) => ({ name, code, message }),
  );

export const codeOf = async (promise) => {
  const failed = await failure(promise);
  return failed.code ?? failed.name ?? failed;
};

/** Makes `bridge` the one that a test uses, and logs its events. */
export function adopt(bridge) {
  const events = [];
  for (const type of ["reconnect", "disconnect", "error"]) {
    bridge.on(type, (error) => events.push(error ? `${type} ${error.code ?? error.message}` : type));
  }
  Object.assign(globalThis, { bridge, remote: bridge.remote, events });
}
