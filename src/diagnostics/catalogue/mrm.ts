import type { Wordings } from "./wording.ts";

export const mrmWordings = {} satisfies Wordings;
