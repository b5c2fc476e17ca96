import * as valibot from "valibot";
import { expectTypeOf } from "vitest";
import { z } from "zod";
import { type Caller, cow, withArgs, withCaller } from "../../extension/background/index.js";
import { createClient } from "../../page-sdk/index.js";

const length = z.string().transform((text) => text.length);

const notes = cow(
  {
    add: withArgs([length, valibot.optional(valibot.boolean(), false)], (size, urgent) => {
      expectTypeOf(size).toEqualTypeOf<number>();
      expectTypeOf(urgent).toEqualTypeOf<boolean>();
      return size;
    }),
    sign: withArgs(
      [z.string()],
      withCaller((caller, text) => {
        expectTypeOf(caller).toEqualTypeOf<Caller>();
        expectTypeOf(text).toEqualTypeOf<string>();
        return text;
      }),
    ),
  },
  { add: "r", sign: "r" },
);

const remote = createClient<{ notes: typeof notes }>().remote.notes;

expectTypeOf(await remote.add("milk")).toEqualTypeOf<number>();
expectTypeOf(await remote.add("milk", true)).toEqualTypeOf<number>();
expectTypeOf(await remote.sign("text")).toEqualTypeOf<string>();
// @ts-expect-error The page passes what the schema takes.
void remote.add(4);
// @ts-expect-error It is required.
void remote.sign();
// @ts-expect-error No schema.
withArgs([String], () => {});
