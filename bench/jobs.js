// Each job gives rows: what was measured, the figure that is judged, and its goal. It throws if answers disagree.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { BOUNDED_UNTIL, baseline, benchmarkModel, MULTIPROCESSOR, mrmcBoundedUntil, prism } from "./peers.js";
import { markward, megabytes, once, scratch, sideBySide } from "./process.js";

const shown = (value) => Number(value.toPrecision(value < 100 ? 2 : 3));
const time = ({ seconds }) => `${shown(seconds)} s`;
const atMost = (job, measured, figure, goal, unit) => ({
  job,
  measured,
  figure: `${shown(figure)}${unit}`,
  goal: `≤ ${goal}${unit}`,
  met: figure <= goal,
});
const atLeast = (job, measured, figure, goal, unit) => ({
  ...atMost(job, measured, figure, goal, unit),
  goal: `≥ ${goal}${unit}`,
  met: figure >= goal,
});

function converged(run) {
  if (!run.results.every((result) => result.converged)) throw new Error(`${run.measure} did not converge`);
  return run;
}

/** A peer gives no bound, so it is allowed a relative error. */
function agree(ours, { value }, tolerance) {
  const margin = tolerance * Math.abs(ours.value);
  if (!(value >= ours.lower - margin && value <= ours.upper + margin)) {
    throw new Error(`${ours.measure}: the peer has ${value}, outside [${ours.lower}, ${ours.upper}]`);
  }
}

function faster(job, program, name, peerProgram, goal, tolerance) {
  const [ours, peer] = sideBySide(program, peerProgram);
  if (!peer) return { job, measured: time(ours) };
  agree(converged(ours), peer, tolerance);
  return atLeast(job, `${time(ours)}; ${name} ${time(peer)}`, peer.seconds / ours.seconds, goal, "× faster");
}

const within = (job, goal, ...words) => {
  const [run] = sideBySide(markward(...words));
  if (run.results) converged(run);
  return atMost(job, "", run.seconds, goal, " s");
};

const PERFORMABILITY = ["solve", MULTIPROCESSOR, "--measure", "performability"];
const search = (threshold, threads) => [
  ...PERFORMABILITY,
  "--method",
  "paths",
  "--threshold",
  threshold,
  "--threads",
  threads,
];

function paths() {
  const onThreads = (threshold) => ["1", "2"].map((threads) => markward(...search(threshold, threads)));
  const [one, two, c] = sideBySide(...onThreads("1e-19"), baseline("paths", "1", "0.9", "1e-19"));
  const [longOne, longTwo] = sideBySide(...onThreads("1e-21"));
  const rate = one.stats.paths / one.seconds / 1e6;
  agree(one, two, 1e-12);
  if (c) agree(one, c, 1e-10);
  if (c && Math.abs(c.paths / one.stats.paths - 1) > 0.01)
    throw new Error(`C has ${c.paths} paths, not ${one.stats.paths}`);
  const job = "`paths`, w = 1e-19";
  const cRate = c && c.paths / c.solving / 1e6;
  return [
    atLeast(
      `${job}, one thread`,
      `${shown(one.stats.paths / 1e6)} million paths in ${time(one)}`,
      rate,
      50,
      " million/s",
    ),
    c &&
      atLeast(`${job}, beside C`, `C ${shown(cRate)} million/s in its search alone`, rate / cRate, 0.6, " of its rate"),
    atLeast(`${job}, two threads`, time(two), one.seconds / two.seconds, 1.7, "× faster"),
    atMost(`${job}, memory`, "", megabytes(...search("1e-19", "1")), 200, " MB"),
    {
      job: "`paths`, w = 1e-21, two threads",
      measured: `${time(longTwo)}; one thread ${time(longOne)}`,
      figure: `${shown(longOne.seconds / longTwo.seconds)}× faster`,
    },
  ];
}

function until() {
  const ours = markward("solve", MULTIPROCESSOR, "--measure", BOUNDED_UNTIL);
  return [faster("time- and reward-bounded until", ours, "MRMC", mrmcBoundedUntil(), 4, 1e-6)];
}

function sericola() {
  const job = "`sericola`, 10 years, level 0.8";
  const program = markward(
    ...PERFORMABILITY,
    "--set",
    "mission=10 years",
    "--set",
    "level=0.8",
    "--method",
    "sericola",
    "--threads",
    "1",
  );
  const [ours, c] = sideBySide(program, baseline("sericola", "10", "0.8", "3e-8"));
  if (!c) return [{ job, measured: time(ours) }];
  agree(converged(ours), c, 4e-8);
  return [
    atMost(
      job,
      `${time(ours)}; C ${time(c)}, ${shown(c.solving)} s of it solving`,
      ours.seconds / c.seconds,
      1.5,
      "× its time",
    ),
  ];
}

function imported() {
  const [cluster, kanban] = [benchmarkModel("cluster.sm"), benchmarkModel("kanban.sm")];
  if (!cluster) return [];
  const counting = ["states", cluster, "--set", "N=128"];
  const [ours, built] = sideBySide(markward(...counting), prism(cluster, "-const", "N=128", "-explicit"));
  if (built && built.states !== ours.states) throw new Error(`PRISM has ${built.states} states, not ${ours.states}`);
  const beside = (name, file, constant, property, flags, goal) =>
    faster(
      `${name}, \`${property}\``,
      markward("solve", file, "--set", constant, "--measure", property),
      `PRISM ${flags.join(" ")}`,
      prism(file, "-const", constant, "-pf", property, ...flags),
      goal,
      1e-4,
    );
  const job = "cluster N = 128, `states`";
  return [
    built
      ? atLeast(
          job,
          `${time(ours)}; PRISM ${shown(built.building)} s by its own clock`,
          built.building / ours.seconds,
          10,
          "× faster",
        )
      : { job, measured: time(ours) },
    atMost(`${job}, memory`, "", megabytes(...counting), 250, " MB"),
    beside("cluster N = 128", cluster, "N=128", 'P=? [ F<=100 !"minimum" ]', ["-sparse"], 15),
    beside("cluster N = 128", cluster, "N=128", 'S=? [ "premium" ]', ["-sparse", "-gs"], 1),
    beside("kanban t = 4", kanban, "t=4", 'R{"throughput"}=? [ S ]', ["-sparse", "-gs"], 1),
  ];
}

function startUp() {
  const [mrm, sm] = [join(scratch, "unit.mrm"), join(scratch, "unit.sm")];
  writeFileSync(mrm, "system Unit { fails at 1 recovers at 9 }\nmeasure working = P(at(up, 1))\n");
  writeFileSync(sm, "ctmc module unit u : bool init true; [] u -> 1 : (u'=false); [] !u -> 9 : (u'=true); endmodule\n");
  const [ours, node] = sideBySide(markward("solve", mrm), () => once(process.execPath, ["-e", "0"]));
  const [peer] = sideBySide(prism(sm, "-pf", "P=? [ F[1,1] u ]"));
  if (peer) agree(ours, peer, 1e-5);
  const measured = `${time(ours)}; \`node -e 0\` ${time(node)}${peer ? `; PRISM ${time(peer)}` : ""}`;
  return [atMost("a two-state model", measured, ours.seconds / node.seconds, 2, "× Node's time")];
}

function examples() {
  const large = [...PERFORMABILITY, "--set", "size=10", "--set", "level=0.95"];
  return [
    within("multiprocessor-san, `states`", 1, "states", "examples/multiprocessor-san.mrm"),
    within("fleet, `states`", 1, "states", "examples/fleet.mrm"),
    within("multiprocessor of 10 computers", 3, ...large),
    atMost("multiprocessor of 10 computers, memory", "", megabytes(...large), 600, " MB"),
    within("recoverable-memory, n = 8", 0.5, "solve", "examples/recoverable-memory.mrm", "--set", "n=8"),
    within("service-level, `breach`", 0.3, "solve", "examples/service-level.mrm", "--measure", "breach"),
    within("multiprocessor, all four measures", 1, "solve", MULTIPROCESSOR),
    within("fleet, both measures", 2, "solve", "examples/fleet.mrm"),
  ];
}

const DISTRIBUTIONS = {
  multiprocessor: ["performability"],
  "multiprocessor-san": ["performability"],
  "recoverable-memory": ["near_peak"],
  "service-level": ["breach", "spotless"],
  "pump-station": ["delivery", "delivery_and_up", "flawless", "worst_twentieth", "over_budget"],
  "breakdown-queue": ["busy"],
  crossbar: ["on_time"],
};

function auto() {
  const cases = Object.entries(DISTRIBUTIONS).flatMap(([file, measures]) => measures.map((measure) => [file, measure]));
  const ratios = cases.map(([file, measure]) => {
    const words = ["solve", `examples/${file}.mrm`, "--measure", measure];
    // A method that needs longer than `auto` is not the best.
    const limit = ["--time-limit", converged(markward(...words)()).seconds.toFixed(3)];
    const finishers = ["paths", "merged", "sericola", "silva-gail"].filter(
      (method) => markward(...words, "--method", method, ...limit)().converged,
    );
    const [chosen, ...named] = sideBySide(
      ...["auto", ...finishers].map((method) => markward(...words, "--method", method)),
    );
    for (const other of named) agree(chosen, other, 2e-6);
    return {
      name: `${file}, \`${measure}\``,
      ratio: chosen.seconds / Math.min(chosen.seconds, ...named.map(({ seconds }) => seconds)),
    };
  });
  const [worst] = ratios.sort((a, b) => b.ratio - a.ratio);
  return [
    atMost(`\`auto\` beside the best method, worst of ${cases.length}`, worst.name, worst.ratio, 2, "× its time"),
  ];
}

function growth() {
  const series = (job, count, unit, runs) => {
    const measured = runs.map((words) => {
      const [run] = sideBySide(markward(...words));
      return `${count(run).toLocaleString("en")} ${unit}: ${time(run)}, ${shown(megabytes(...words))} MB`;
    });
    return { job, measured: measured.join("; ") };
  };
  const fleet = (size) => ["states", "examples/fleet.mrm", "--set", `size=${size}`];
  const service = (days) => [
    "solve",
    "examples/service-level.mrm",
    "--measure",
    "breach",
    "--set",
    `window=${days} days`,
  ];
  return [
    series("growth with states (fleet)", ({ states }) => states, "states", [fleet(1000), fleet(3162)]),
    series("growth with the horizon (`breach`)", ({ params }) => params.window / 1440, "days", [
      service(300),
      service(3000),
    ]),
    series(
      "growth with paths",
      ({ stats }) => stats.paths,
      "paths",
      ["1e-14", "1e-19", "1e-21"].map((w) => search(w, "1")),
    ),
  ];
}

export const JOBS = { paths, until, sericola, imported, startUp, examples, auto, growth };
