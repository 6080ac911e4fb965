import type { DistributionMethod } from "./problem.ts";
import { sericola } from "./sericola/method.ts";

export const auto: DistributionMethod = sericola;
