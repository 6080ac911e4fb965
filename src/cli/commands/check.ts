import type { Command } from "commander";
import { action, EXIT, type ExitCode, explain, gravest } from "../exit.ts";
import { loadOne } from "../load.ts";
import { addMeasureOptions, examples, type ModelOptions, setOption } from "../options.ts";

export function addCheck(program: Command): void {
  const command = program
    .command("check")
    .description("show the errors and warnings of models, without exploring them")
    .argument("<file...>", "models, or - for standard input")
    .addOption(setOption())
    .addHelpText("after", examples("check models/*.mrm", "check cluster.sm --props cluster.props --set N=16"))
    .action(action(check));
  addMeasureOptions(command);
}

async function check(paths: readonly string[], options: ModelOptions): Promise<ExitCode> {
  const codes: ExitCode[] = [];
  for (const path of paths) codes.push(await loadOne(path, options).then(() => EXIT.done, explain));
  return gravest(codes);
}
