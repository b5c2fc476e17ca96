import "../entries/agent.js";
