import { LimitReached } from "../../../chain/budget.ts";
import { duration } from "../prefixes/passes.ts";

/** Its message lacks a subject. */
export class OutOfPatience extends LimitReached {
  readonly estimatedWork: number;

  constructor(estimatedWork: number) {
    super(`would need ${duration(estimatedWork)} or more`);
    this.estimatedWork = estimatedWork;
  }
}

/** Counts work, in roughly nanoseconds, against a method's patience. */
export class Effort {
  readonly patience: number;
  private spent = 0;

  constructor(patience: number) {
    this.patience = patience;
  }

  spend(work: number): void {
    this.spent += work;
  }

  /** Throws `OutOfPatience` if this much more work would be too much. */
  expect(work: number): void {
    if (this.spent + work > this.patience) throw new OutOfPatience(Math.min(this.spent + work, Number.MAX_VALUE));
  }
}
