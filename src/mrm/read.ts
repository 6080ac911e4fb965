import type { Reader } from "../model/reader.ts";
import { analyse } from "./analyse.ts";

/** Reads a model in the .mrm language. */
export const readMrm: Reader = (source, options) => {
  const { model, diagnostics } = analyse(source, options);
  return { model, diagnostics };
};
