import type { Wordings } from "./wording.ts";

export const explorationWordings = {} satisfies Wordings;
