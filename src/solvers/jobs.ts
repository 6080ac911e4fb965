import { pathsJob } from "./distribution/paths/job.ts";
import { simulationJob } from "./simulation/batches.ts";
import type { Job } from "./threads.ts";
import { productJob } from "./uniformization/crew.ts";

/** Every job that a solver may hand to `Threads.run`. */
export const JOBS: readonly Job<never, unknown>[] = [pathsJob, productJob, simulationJob];
