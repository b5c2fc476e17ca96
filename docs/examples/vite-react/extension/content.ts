import { startContent } from "cowbridge/content";

startContent({ name: "notes" });
