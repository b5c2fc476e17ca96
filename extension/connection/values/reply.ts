import { isObject, noop } from "../../../page-sdk/wire/builtins.js";

/**
 * The promise of a callback's outcome. Most callers, events above all, ignore it, and a page must not cause
 * unhandled rejections here. Marking a promise as handled is slow, so that waits until it may fail.
 */
export class Reply {
  #resolve!: (value: unknown) => void;
  #reject!: (error: unknown) => void;
  readonly promise = new Promise((resolve, reject) => {
    this.#resolve = resolve;
    this.#reject = reject;
  });

  resolve(value: unknown): void {
    // A wrapper that came back may be a thenable.
    if (isObject(value)) this.promise.catch(noop);
    this.#resolve(value);
  }

  reject(error: unknown): void {
    this.promise.catch(noop);
    this.#reject(error);
  }
}
