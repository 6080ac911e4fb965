import type { Chain } from "../../../chain/chain.ts";
import { ModelError } from "../../../diagnostics/diagnostic.ts";
import type { TransitionSink } from "../../../generator/generator.ts";

/** The sum of the rates in the row of `state`, which this expands. */
export function exitRate(chain: Chain, state: number): number {
  chain.expand(state);
  let exit = 0;
  for (let edge = chain.rowStart[state]; edge < chain.rowEnd[state]; edge++) exit += chain.rates[edge];
  return exit;
}

class RateSum implements TransitionSink {
  total = 0;

  add(_target: Int32Array, _length: number, rate: number): void {
    this.total += rate;
  }
}

/**
 * The exit rate, and perhaps that of loops which earn nothing. Most states are only ends of paths, and this spares the
 * chain their many successors.
 */
export function outflow(chain: Chain, state: number): number {
  if (chain.isExpanded(state)) return exitRate(chain, state);
  const sum = new RateSum();
  try {
    chain.generator.successors(chain.words(state), sum);
  } catch (error) {
    // The chain meets the same fault, and knows the way there.
    if (error instanceof ModelError) chain.expand(state);
    throw error;
  }
  return sum.total;
}
