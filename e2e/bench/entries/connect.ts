import { connect } from "../../../page-sdk/index.js";

void connect();
