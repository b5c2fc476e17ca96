import * as Comlink from "comlink";
import { comlinkEndpoint } from "cowbridge/comlink";

Object.assign(globalThis, { Comlink, comlinkEndpoint });
