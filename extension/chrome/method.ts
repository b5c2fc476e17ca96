// A method of chrome.*, served as its row says.
import type { Runtime } from "webextension-polyfill";
import { BridgeError } from "../../page-sdk/wire/errors.js";
import { type Caller, withCaller, withCanonicalArgs } from "../gate/parts/caller.js";
import { callReal, callWithCallback, lastError, lookUp } from "./api.js";
import { checkAddresses, normaliseAddresses } from "./arguments/addresses.js";
import { takesImages, withImages } from "./arguments/images.js";
import { valuesAt } from "./arguments/places.js";
import { plainArguments } from "./arguments/plain.js";
import { facadeMethod, type Listener, splitCallback, tell } from "./facade.js";
import type { IncognitoGuard } from "./incognito/guard.js";
import { ownedMethod } from "./owned/index.js";
import { facadePort } from "./port.js";
import { callOf } from "./table/call-of.js";
import type { Call } from "./table/row.js";
import { inTurn } from "./turns.js";

function checkArguments(name: string, call: Call, args: unknown[]): void {
  if (call.barred)
    throw new BridgeError("DENIED", `Permission denied to call chrome.${name}: ${call.barred}`);
  // The browser would take the source of the bridge's own stand-in for the function.
  const code = valuesAt(args, call.args).find(({ kind }) => kind === "code");
  if (code) {
    const problem = `Permission denied to inject "${code.path.at(-1)}": a page's code is never run. Use "files"`;
    throw new BridgeError("DENIED", problem);
  }
  checkAddresses(call, args);
}

/** Its instances are data for a rule, so the page gets a copy. */
function constructorOf(path: readonly string[], call: Call): object {
  return function construct(...args: unknown[]): object {
    // The browser would fetch it with the user's cookies, and a constructor cannot wait for a safe copy.
    if (valuesAt(plainArguments(args), call.args).length > 0)
      throw new BridgeError("DENIED", `Permission denied to load "path" here: use "imageData"`);
    return { ...(Reflect.construct(lookUp(path) as ObjectConstructor, args) as object) };
  };
}

export function catalogMethod(path: readonly string[], incognito: IncognitoGuard): object {
  const name = path.join(".");
  const call = callOf(name);
  if (call.shape === "constructor") return constructorOf(path, call);
  const owned = ownedMethod(path);

  const real = (caller: Caller, args: unknown[]): unknown => {
    if (call.shape === "port") return facadePort(caller.signal, () => callReal(path, args) as Runtime.Port);
    if (call.shape === "callback") return callWithCallback(path, args).then(({ returned }) => returned);
    return callReal(path, args);
  };

  const inSteps = (caller: Caller, args: unknown[]): Promise<unknown> =>
    // Or a later call could overtake this one between its steps.
    inTurn(`${path[0]} ${caller.incognito} ${caller.origin}`, () =>
      withImages(call, args, caller.signal, (inlined) =>
        owned ? owned(caller, inlined, (...named) => real(caller, named)) : real(caller, inlined),
      ),
    );

  const serve = owned || takesImages(call) ? inSteps : real;
  const guarded = (caller: Caller, args: unknown[], run = serve): unknown => {
    checkArguments(name, call, args);
    return incognito.call(caller, name, call, args, (checked) => run(caller, checked));
  };

  /** What it returns is needed before it calls back, to cancel it. */
  const withRequiredCallback = (caller: Caller, ...given: unknown[]): unknown => {
    const { args, callback } = splitCallback(given);
    if (!callback) throw new TypeError(`chrome.${name} needs a callback`);
    const answer: Listener = (...results) => tell(callback, lastError() ? [] : results);
    return guarded(caller, args, (_, checked) => callReal(path, [...checked, answer]));
  };

  /** It gives its result to the caller, and nothing to the callback. */
  const withOptionalCallback = async (caller: Caller, ...given: unknown[]): Promise<unknown> => {
    const { args, callback } = splitCallback(given);
    const returned = await guarded(caller, args);
    if (callback) tell(callback, []);
    return returned;
  };

  let method = facadeMethod(guarded);
  if (call.shape === "callback") method = withCaller(withOptionalCallback);
  if (call.shape === "requiredCallback") method = withCaller(withRequiredCallback);
  return call.args ? withCanonicalArgs(method, (args) => normaliseAddresses(call, args)) : method;
}
