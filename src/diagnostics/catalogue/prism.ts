import type { Wordings } from "./wording.ts";

export const prismWordings = {} satisfies Wordings;
