// The shape of a page's requests. Anything else is refused before it reaches the gate.
import { malformed } from "../../page-sdk/wire/decode.js";
import { overLimit } from "../../page-sdk/wire/errors.js";
import type { Limits } from "../../page-sdk/wire/limits.js";
import type { Operation } from "../../page-sdk/wire/messages.js";
import type { Attachments } from "./transport.js";

export interface Request {
  readonly operation: Operation;
  readonly id: number;
  /** 0 for the roots, a handle's id, or minus the id of an earlier request in the batch. */
  readonly base: number;
  readonly path: readonly string[];
  /** Still encoded. */
  readonly args: unknown;
  /** Unawaited results among the arguments: each an `answer` tag or a value. */
  readonly needs: readonly unknown[];
  readonly attachments: Attachments | undefined;
}

const OPERATIONS: ReadonlySet<unknown> = new Set<Operation>([
  "get",
  "set",
  "has",
  "remove",
  "keys",
  "call",
  "apply",
  "new",
  "pull",
  "request",
]);

const NO_NEEDS: readonly unknown[] = [];

export const isOperation = (type: unknown): type is Operation => OPERATIONS.has(type);

export const isId = (value: unknown): value is number =>
  Number.isInteger(value) && (value as number) > 0 && (value as number) < 2 ** 48;

const isKey = (value: unknown): value is string => typeof value === "string";

export function readPath(path: unknown, limits: Limits): string[] {
  if (!Array.isArray(path)) malformed("path");
  if (path.length > limits.pathLength) throw overLimit("pathLength", limits.pathLength);
  return path.every(isKey) ? path : malformed("path");
}

export function readRequest(
  message: readonly unknown[],
  attachments: Attachments | undefined,
  limits: Limits,
): Request {
  const { 0: operation, 1: id, 2: base, 3: path, 4: args } = message;
  if (!isOperation(operation) || !isId(id) || !Number.isSafeInteger(base)) malformed("request");
  return {
    operation,
    id,
    base: base as number,
    path: readPath(path, limits),
    args,
    needs: message.length > 5 ? message.slice(5) : NO_NEEDS,
    attachments,
  };
}

/** The request with only its own attachments, so that it keeps none of its batch's others while it waits. */
export function detached(request: Request): Request {
  const { attachments: all, args, needs } = request;
  if (!all) return request;
  const attachments: Attachments = new Map();
  const nodes: unknown[] = [args, needs];
  while (nodes.length > 0) {
    const node = nodes.pop();
    if (typeof node !== "object" || !node) continue;
    const id: unknown =
      Array.isArray(node) && (node[0] === "bytes" ? node[2] : node[0] === "blob" && node[1]);
    if (all.has(id)) attachments.set(id, all.get(id)!);
    all.delete(id);
    for (const part of Object.values(node)) nodes.push(part);
  }
  return { ...request, attachments };
}

/** The id of the request whose answer a need stands for, if it is not a value. */
export const answerId = (need: unknown): unknown =>
  Array.isArray(need) && need[0] === "answer" ? (need[1] ?? 0) : undefined;
