// The way from a web page to an extension that lists it under `externally_connectable`.
import type { TransportEvents } from "../client/transport.js";
import { openWindowTransport, type WindowSettings, type WindowTransport } from "../window/transport.js";
import { portName } from "./messages.js";
import { openPortTransport } from "./transport.js";

/** Takes the relay where the browser has no such port, or no host answers on it. */
export function openExternalTransport(
  extensionId: string,
  settings: WindowSettings,
  events: TransportEvents,
): WindowTransport {
  const runtime = globalThis.chrome?.runtime;
  if (!runtime?.connect) return openWindowTransport(settings, events);
  let relay: WindowTransport | undefined;
  const transport = openPortTransport(
    {
      dial: () => runtime.connect(extensionId, { name: portName(settings.name) }),
      timeout: settings.timeout,
      otherwise: (relayEvents) => (relay = openWindowTransport(settings, relayEvents)),
    },
    events,
  );
  return {
    ...transport,
    localRoots: () => relay?.localRoots() ?? {},
    servesAlone: () => relay?.servesAlone() ?? false,
  };
}
