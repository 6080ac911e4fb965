import type { Wordings } from "./wording.ts";

export const janiWordings = {} satisfies Wordings;
