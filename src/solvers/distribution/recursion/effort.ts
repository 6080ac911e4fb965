import { LimitReached } from "../../../chain/budget.ts";

export class OutOfPatience extends LimitReached {
  readonly estimatedWork: number;

  constructor(estimatedWork: number) {
    super(`the recursion would take ${spokenDuration(estimatedWork / 1e9)} or more`);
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
    if (this.spent + work > this.patience) throw new OutOfPatience(this.spent + work);
  }
}

const DURATIONS = [
  ["years", 31_557_600],
  ["days", 86_400],
  ["hours", 3600],
  ["minutes", 60],
] as const;

function spokenDuration(seconds: number): string {
  const [name, length] = DURATIONS.find(([, length]) => seconds >= 2 * length) ?? ["seconds", 1];
  return `${Number((seconds / length).toPrecision(2))} ${name}`;
}
