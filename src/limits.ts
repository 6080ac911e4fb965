/** Limits that turn a runaway input into a quick refusal. docs/limits.md lists them for users. */

/** Outcomes of one event, and states passed through by the instants that follow it. */
export const MAX_BRANCHES = 1_000_000;
export const MAX_INSTANT_STATES = 100_000;

/** Steps in one pass of uniformization, and those steps times the transitions that each goes through. */
export const MAX_UNIFORMIZATION_STEPS = 1e9;
export const MAX_UNIFORMIZATION_WORK = 1e13;

/** The work, in roughly nanoseconds, that one distribution of accrued reward may be expected to take: ten minutes. */
export const MAX_DISTRIBUTION_WORK = 6e11;

/** Distinct states of one member of a replicated part. */
export const MAX_MEMBER_STATES = 2 ** 21 - 1;

/** Rates above this could overflow when they are added or multiplied by a count of members. */
export const MAX_RATE = 1e280;
