export { comlinkEndpoint } from "./endpoint.js";
