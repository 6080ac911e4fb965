// Totals of both signs until an event, against simulation.
import { expect, test } from "vitest";
import { solve } from "../../src/index.ts";
import { explicitGenerator } from "../support/explicit.ts";
import { seeded } from "../support/random.ts";

const [RATE, GOAL] = [0, 1];
const STATES = 5;
const RUNS = 20_000;

test.each(Array.from({ length: Number(process.env.CHAINS ?? 40) }, (_, seed) => seed))(
  "gains and losses in any order, seed %i",
  async (seed) => {
    const random = seeded(seed);
    const states = Array.from({ length: STATES }, (_, state) => state);
    const impulse = () => random.pick([0, 0, -1, 1, 2]);
    const edges = states.flatMap((from) =>
      states
        .filter((to) => to === from + 1 || (to > from && random.chance(0.3)))
        .map((to) => [from, to, 1 + random.next(), impulse()]),
    );
    const observables = [
      states.map(() => random.pick([0, 0, -1, 2])),
      states.map((state) => Number(state === STATES - 1)),
    ];
    const quantity = {
      kind: "totalUntil",
      reward: { rate: RATE, impulses: [{ account: 0, factor: 1 }] },
      passage: { goal: GOAL },
    };
    const statistic = {
      kind: "probability",
      quantity,
      comparison: random.pick([">", ">="]),
      threshold: random.pick([-1, 0, 0.5]),
    };
    const answer = async (options) =>
      (await solve(explicitGenerator({ edges, observables }), [{ name: "p", statistic }], options))[0];

    const [solved, simulated] = [await answer({ digits: 3 }), await answer({ method: "simulate", runs: RUNS })];
    expect(solved.stopped, JSON.stringify([solved.lower, solved.upper])).toBeUndefined();
    // Five standard deviations at most.
    expect(Math.abs(solved.value - simulated.value)).toBeLessThan(2.5 / Math.sqrt(RUNS));
  },
);
