// Two hosts that differ only in the lane.
import { createHost } from "cowbridge/background";
import { prepareHosts } from "./hosts.js";

const addHost = prepareHosts(createHost);
addHost("relay", { lane: false });
addHost("lane", {});
