import type { Wordings } from "./wording.ts";

export const inputWordings = {} satisfies Wordings;
