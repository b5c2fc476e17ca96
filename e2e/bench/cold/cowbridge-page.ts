import { connect } from "../../../page-sdk/index.js";
import type { Api } from "./cowbridge-background.js";
import { offerSteps } from "./steps.js";

offerSteps(async () => {
  const { remote } = await connect<{ api: Api }>();
  return { add: (a, b) => remote.api.add(a, b) };
});
