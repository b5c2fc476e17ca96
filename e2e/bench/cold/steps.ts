// What a page does after its reload, the same for every library.
import { type Adder, atOnce, check, oneByOne } from "../timing.js";

export interface Steps {
  wake(): Promise<[first: number, burst: number]>;
  /** The median of five bursts, after 2,000 single calls. */
  laterBursts(): Promise<number>;
}

/** Asks usual-relay.ts for a port to the background. */
export const openPort = (): Promise<MessagePort> =>
  new Promise((resolve) => {
    addEventListener("message", ({ data, ports }) => data === "opened" && resolve(ports[0]!));
    postMessage("open", "*");
  });

export function offerSteps(connect: () => Promise<Adder>): void {
  let contender: Adder;
  const steps: Steps = {
    async wake() {
      const start = performance.now();
      contender = await connect();
      check((await contender.add(1, 2)) === 3);
      return [performance.now() - start, await atOnce(contender, 1000)];
    },
    async laterBursts() {
      for (let hundreds = 0; hundreds < 20; hundreds++) await oneByOne(contender);
      const times: number[] = [];
      while (times.length < 5) times.push(await atOnce(contender, 1000));
      return times.sort((a, b) => a - b)[2]!;
    },
  };
  Object.assign(globalThis, { steps });
}
