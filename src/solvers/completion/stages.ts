import type { Completion, Passage, Work } from "../../query/query.ts";
import type { Context } from "../solver.ts";
import { negativeWork } from "./job.ts";
import { tagged } from "./tagged.ts";

/**
 * Erlang work has no memory within a stage, so its completion is a passage in the chain of states and stages. A
 * stage's rate is rounded, which moves the reward by far less than the language can tell.
 */
export function inStages(
  { reward }: Completion,
  { stages, mean }: Work & { kind: "erlang" },
  given: Context,
): { passage: Passage; context: Context } {
  const { chain } = given;
  const { context, tag } = tagged(given, (state, stage, move) => {
    const speed = chain.observe(reward.rate, state);
    if (speed < 0) throw negativeWork(chain, reward, speed);
    chain.expand(state);
    if (speed > 0) move(state, stage + 1, (speed * stages) / mean);
    for (let edge = chain.rowStart[state]; edge < chain.rowEnd[state]; edge++) {
      move(chain.targets[edge], stage, chain.rates[edge]);
    }
  });
  const goal = context.chain.generator.derive(tag, (stage) => Number(stage === stages), 0, 1);
  return { passage: { goal }, context };
}
