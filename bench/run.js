// Prints the table of docs/performance.md. `npm run bench -- paths auto` runs those jobs only.
import { availableParallelism, cpus } from "node:os";
import { JOBS } from "./jobs.js";

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !Object.hasOwn(JOBS, name));
if (unknown) {
  console.error(`there is no job ${unknown}; there are ${Object.keys(JOBS).join(", ")}`);
  process.exit(2);
}

console.log(`${cpus()[0].model.trim()}, ${availableParallelism()} cores, Node ${process.versions.node}\n`);
console.log("| Job | Measured | Figure | Goal | |\n|---|---|---|---|---|");
for (const name of asked.length > 0 ? asked : Object.keys(JOBS)) {
  for (const { job, measured, figure = "", goal = "", met } of JOBS[name]().filter(Boolean)) {
    console.log(`| ${[job, measured, figure, goal, goal && (met ? "met" : "**missed**")].join(" | ")} |`);
  }
}
