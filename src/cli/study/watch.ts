/** `solve --watch`. */
import { statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { callFailure } from "../../diagnostics/failure.ts";
import { STANDARD_INPUT } from "../../node/read.ts";
import { EXIT, type ExitCode, explain } from "../exit.ts";
import { interruptible } from "../interrupt.ts";
import { clearScreen, OutputClosed, tell } from "../terminal.ts";
import { studyLocally } from "./local.ts";
import { type Plan, planOf, type SolveFlags } from "./plan.ts";
import { present } from "./present.ts";

/** Polling sees every way in which editors save, and works on network disks. */
const POLL_MILLISECONDS = 150;

export async function watch(path: string, flags: SolveFlags): Promise<ExitCode> {
  if (path === STANDARD_INPUT || flags.props === STANDARD_INPUT) {
    throw callFailure("call-invalid", "--watch needs a file, and not standard input");
  }
  let plan: Plan | undefined = await planOf(path, flags);
  return interruptible(async (interrupt) => {
    for (let isFirst = true; !interrupt.aborted; isFirst = false) {
      const round = new AbortController();
      const files = (): string[] => [
        path,
        ...(flags.props ? [flags.props] : []),
        ...(plan?.file.host.files.keys() ?? []),
      ];
      const change = untilChanged(files, interrupt).then(() => round.abort());
      clearScreen();
      try {
        if (!isFirst) plan = await planOf(path, flags);
        const study = await studyLocally(plan as Plan, round.signal);
        if (interrupt.aborted) return await present(study, flags);
        if (!round.signal.aborted) await present(study, flags);
      } catch (error) {
        if (error instanceof OutputClosed) throw error;
        explain(error);
      }
      if (!round.signal.aborted) tell(`watching ${path}; Ctrl-C ends`);
      await keptAlive(change);
    }
    return EXIT.done;
  });
}

/** Ends at a change or an interrupt. It does not by itself keep the process alive. */
async function untilChanged(files: () => readonly string[], interrupt: AbortSignal): Promise<void> {
  const stamps = new Map<string, string>();
  while (!interrupt.aborted) {
    for (const file of files()) {
      const stamp = stampOf(file);
      if ((stamps.get(file) ?? stamp) !== stamp) return;
      stamps.set(file, stamp);
    }
    await sleep(POLL_MILLISECONDS, undefined, { signal: interrupt, ref: false }).catch(() => undefined);
  }
}

async function keptAlive(work: Promise<void>): Promise<void> {
  const timer = setInterval(() => undefined, 2 ** 30);
  await work.finally(() => clearInterval(timer));
}

function stampOf(path: string): string {
  try {
    const { ino, size, mtimeMs } = statSync(path);
    return `${ino} ${size} ${mtimeMs}`;
  } catch {
    return "absent";
  }
}
