// The methods of a promise's Xray. They give promises of this world.
import { deadObject } from "../../../page-sdk/wire/errors.js";
import type { Wrapped } from "./contract.js";
import { type Callback, callWithHooks, xrayOf } from "./members.js";

type Settle = (isFulfilled: boolean, value: unknown) => void;

/** Calls `settle` once: within the reaction of the page's promise, so in its turn, or when the wrapper dies. */
function follow(xray: Wrapped, settle: Settle): void {
  const ended = AbortSignal.any([xray.page.link.holdings.gate.caller.signal, xray.view.signal]);
  let withdraw: (() => void) | undefined;
  let isOver = false;
  const end: Settle = (isFulfilled, value) => {
    if (isOver) return;
    isOver = true;
    withdraw?.();
    ended.removeEventListener("abort", onEnd);
    settle(isFulfilled, value);
  };
  const fail = (error: unknown): void => queueMicrotask(() => end(false, error));
  const onEnd = (): void => fail(deadObject());
  const reaction = (isFulfilled: boolean) => (arrived: unknown) => {
    try {
      end(isFulfilled, xray.adopt(arrived));
    } catch (error) {
      fail(error);
    }
  };
  ended.addEventListener("abort", onEnd);
  try {
    withdraw = callWithHooks(xray, "then", [reaction(true), reaction(false)]);
  } catch (error) {
    fail(error);
  }
}

function then(self: unknown, onValue: unknown, onError: unknown): Promise<unknown> {
  const xray = xrayOf(self);
  return new Promise((resolve, reject) =>
    follow(xray, (isFulfilled, value) => {
      const handler = isFulfilled ? onValue : onError;
      try {
        if (typeof handler === "function") resolve(handler(value));
        else (isFulfilled ? resolve : reject)(value);
      } catch (error) {
        reject(error);
      }
    }),
  );
}

export const PROMISE_MEMBERS = {
  // oxlint-disable-next-line no-thenable -- it is a promise's
  then(onValue?: Callback, onError?: Callback): Promise<unknown> {
    return then(this, onValue, onError);
  },
  catch(onError?: Callback): Promise<unknown> {
    return then(this, undefined, onError);
  },
  finally(onEnd?: () => unknown): Promise<unknown> {
    if (typeof onEnd !== "function") return then(this, undefined, undefined);
    return then(
      this,
      async (value: unknown) => (await onEnd(), value),
      async (error: unknown) => (await onEnd(), Promise.reject(error)),
    );
  },
};
