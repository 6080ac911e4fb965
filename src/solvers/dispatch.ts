/** Which solver answers which quantity. */
import type { Comparison, Quantity } from "../query/query.ts";
import { atFirstMoment, atFirstTails } from "./absorption/reach.ts";
import { passageMoment } from "./absorption/totals.ts";
import { atCompletionMoment, atCompletionTails, completionMoment, completionTails } from "./completion/completion.ts";
import { totalUntilTails } from "./completion/total-until.ts";
import { accruedTails } from "./distribution/accrued.ts";
import { longrunMoment, longrunTails } from "./longrun/longrun.ts";
import type { Answer, Context, MomentSolver, QuantityOf, TailSolver } from "./solver.ts";
import { momentOfAccrued } from "./transient/accrued.ts";
import { momentAt, tailsAt } from "./transient/at.ts";
import { tailsOfFirst } from "./transient/first.ts";

interface Solvers<Q extends Quantity> {
  readonly tails: TailSolver<Q>;
  readonly moment: MomentSolver<Q>;
}

const SOLVERS: { readonly [Kind in Quantity["kind"]]: Solvers<QuantityOf<Kind>> } = {
  total: { tails: accruedTails, moment: momentOfAccrued },
  average: { tails: accruedTails, moment: momentOfAccrued },
  at: { tails: tailsAt, moment: momentAt },
  first: { tails: tailsOfFirst, moment: passageMoment },
  totalUntil: { tails: totalUntilTails, moment: passageMoment },
  atFirst: { tails: atFirstTails, moment: atFirstMoment },
  completion: { tails: completionTails, moment: completionMoment },
  atCompletion: { tails: atCompletionTails, moment: atCompletionMoment },
  longrun: { tails: longrunTails, moment: longrunMoment },
};

export function tails(
  quantity: Quantity,
  comparison: Comparison,
  thresholds: readonly number[],
  context: Context,
): Promise<Answer[]> {
  return (SOLVERS[quantity.kind] as Solvers<Quantity>).tails(quantity, comparison, thresholds, context);
}

export function moment(quantity: Quantity, order: number, context: Context): Promise<Answer> {
  return (SOLVERS[quantity.kind] as Solvers<Quantity>).moment(quantity, order, context);
}
