// Times whole processes.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const scratch = mkdtempSync(join(tmpdir(), "markward-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

/** A quick process is run again and again within this time, and its median counts. */
const SECONDS_PER_JOB = 3;
const MOST_RUNS = 21;

export function once(command, words, { input, allowed = [0] } = {}) {
  const began = performance.now();
  const { status, stdout, stderr, error } = spawnSync(command, words, { encoding: "utf8", input, maxBuffer: 2 ** 30 });
  if (error || !allowed.includes(status)) throw new Error(`${command} ${words.join(" ")}: ${error ?? stderr}`);
  return { seconds: (performance.now() - began) / 1000, stdout, stderr };
}

export function median(run) {
  const runs = [run()];
  const count = Math.min(
    MOST_RUNS,
    Math.max(runs[0].seconds < 2 * SECONDS_PER_JOB ? 3 : 1, SECONDS_PER_JOB / runs[0].seconds),
  );
  while (runs.length < count) runs.push(run());
  return runs.sort((a, b) => a.seconds - b.seconds)[runs.length >> 1];
}

export const COMMAND = "dist/markward.cjs";

export function markward(...words) {
  const { seconds, stdout } = median(() => once(process.execPath, [COMMAND, ...words, "--json"], { allowed: [0, 3] }));
  const output = JSON.parse(stdout);
  return { seconds, ...output, ...output.results?.[0] };
}

/** The peak resident memory, from a run of its own, since asking for it takes a little time. */
export function megabytes(...words) {
  const report = "process.on('exit', () => console.error(process.resourceUsage().maxRSS))";
  const { stderr } = once(process.execPath, ["--import", `data:text/javascript,${report}`, COMMAND, ...words]);
  return Number(stderr.trim().split("\n").at(-1)) / 1024;
}
