// Times whole processes.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const scratch = mkdtempSync(join(tmpdir(), "markward-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

/** Quick processes are run again and again within this time each, and the median counts. */
const SECONDS_PER_JOB = 6;
const [FEWEST_RUNS, MOST_RUNS] = [3, 31];

export function once(command, words, { input, allowed = [0] } = {}) {
  const began = performance.now();
  const { status, stdout, stderr, error } = spawnSync(command, words, { encoding: "utf8", input, maxBuffer: 2 ** 30 });
  if (error || !allowed.includes(status)) throw new Error(`${command} ${words.join(" ")}: ${error ?? stderr}`);
  return { seconds: (performance.now() - began) / 1000, stdout, stderr };
}

/** The median run of each program. They take turns, so that a slow spell of the machine meets them all. */
export function sideBySide(...programs) {
  const round = () => programs.map((program) => program?.());
  const rounds = [round()];
  const slowest = Math.max(...rounds[0].map((run) => run?.seconds ?? 0));
  while (rounds.length < Math.min(MOST_RUNS, Math.max(FEWEST_RUNS, SECONDS_PER_JOB / slowest))) rounds.push(round());
  return programs.map(
    (program, index) =>
      program && rounds.map((runs) => runs[index]).sort((a, b) => a.seconds - b.seconds)[rounds.length >> 1],
  );
}

export const COMMAND = "dist/markward.cjs";

/** A program: each call of it is one run. */
export function markward(...words) {
  return () => {
    const { seconds, stdout } = once(process.execPath, [COMMAND, ...words, "--json"], { allowed: [0, 3] });
    const output = JSON.parse(stdout);
    return { seconds, ...output, ...output.results?.[0] };
  };
}

/** The peak resident memory, from a run of its own, since asking for it takes a little time. */
export function megabytes(...words) {
  const report = "process.on('exit', () => console.error(process.resourceUsage().maxRSS))";
  const { stderr } = once(process.execPath, ["--import", `data:text/javascript,${report}`, COMMAND, ...words]);
  return Number(stderr.trim().split("\n").at(-1)) / 1024;
}
