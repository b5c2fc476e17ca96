// The browser fetches an icon with the user's cookies, even those that are SameSite=Strict. So the catalog fetches
// it first, with none, and hands over the bytes.
import { BridgeError } from "../../../page-sdk/wire/errors.js";
import { retelling } from "../api.js";
import type { Call } from "../table/row.js";
import { isWebAddress } from "./addresses.js";
import { valuesAt, withValue } from "./places.js";

const MOST_IMAGES = 16;
const MOST_BYTES = 8 * 1024 * 1024;
const PATIENCE_MS = 20_000;

const isImage = (kind: unknown): boolean => kind === "image" || kind === "icon";

export const takesImages = ({ args = {} }: Call): boolean => Object.values(args).some(isImage);

async function readWhole(response: Response): Promise<Blob> {
  const parts: Uint8Array<ArrayBuffer>[] = [];
  const reader = response.body?.getReader();
  for (let size = 0, part = await reader?.read(); part?.value; part = await reader!.read()) {
    if ((size += part.value.length) > MOST_BYTES) {
      await reader!.cancel();
      throw new BridgeError("LIMIT", `An image may have at most ${MOST_BYTES} bytes`);
    }
    parts.push(part.value);
  }
  // Browsers tell the other formats by their first bytes.
  const isSvg = response.headers.get("content-type")?.startsWith("image/svg+xml");
  return new Blob(parts, { type: isSvg ? "image/svg+xml" : "image/png" });
}

const dataUrlOf = (blob: Blob): Promise<string> =>
  new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result as string);
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(blob);
  });

async function fetchImage(address: string, ended: AbortSignal): Promise<string> {
  try {
    const signal = AbortSignal.any([ended, AbortSignal.timeout(PATIENCE_MS)]);
    const response = await fetch(address, { credentials: "omit", cache: "no-store", signal });
    if (response.ok) return await dataUrlOf(await readWhole(response));
  } catch (error) {
    if (error instanceof BridgeError) throw error;
  }
  // One message for every cause, so that a page cannot read another site's status codes.
  throw new Error(
    `Cannot load the image ${address.slice(0, 200)}. It must be served within ${PATIENCE_MS / 1000} seconds, ` +
      "without cookies, by a site that the extension may reach or with CORS",
  );
}

/** Runs a call with the bytes of each image in place of its web address. */
export async function withImages(
  { args: places }: Call,
  args: unknown[],
  ended: AbortSignal,
  run: (args: unknown[]) => unknown,
): Promise<unknown> {
  const images = valuesAt(args, places).filter(({ kind, value }) => isImage(kind) && isWebAddress(value));
  if (images.length === 0) return run(args);
  if (images.length > MOST_IMAGES)
    throw new BridgeError("LIMIT", `A call may name at most ${MOST_IMAGES} images`);
  const fetched = await Promise.all(images.map(({ value }) => fetchImage(value as string, ended)));
  const inlined = images.reduce((data, { path }, index) => withValue(data, path, fetched[index]), args);
  // An error that quoted the bytes would let a page read another site's files.
  return retelling(
    () => run(inlined),
    (message) =>
      message.replace(
        /data:image\/[^\s'"]*/g,
        (quoted) => `${images[fetched.indexOf(quoted)]?.value ?? "an image"}`,
      ),
  );
}
