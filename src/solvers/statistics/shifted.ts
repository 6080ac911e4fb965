import type { Generator, ObservableInfo } from "../../generator/generator.ts";
import type { Observable } from "../../query/query.ts";

/** A generator to which observables of the form `observable - offset` can be added while it is in use. */
export interface Shiftable extends Generator {
  shifted(observable: Observable, offset: number): Observable;
}

export function shiftable(generator: Generator): Shiftable {
  const observables: ObservableInfo[] = [...generator.observables];
  const own = observables.length;
  const shifts: { observable: Observable; offset: number }[] = [];
  return {
    observables,
    accounts: generator.accounts,
    initial: generator.initial.bind(generator),
    successors: generator.successors.bind(generator),
    inspect: generator.inspect?.bind(generator),
    eventName: generator.eventName?.bind(generator),
    observe(index, state) {
      if (index < own) return generator.observe(index, state);
      const { observable, offset } = shifts[index - own];
      return generator.observe(observable, state) - offset;
    },
    shifted(observable, offset) {
      const { name, min, max } = observables[observable];
      shifts.push({ observable, offset });
      return observables.push({ name, min: min - offset, max: max - offset }) - 1;
    },
  };
}

export function isShiftable(generator: Generator): generator is Shiftable {
  return "shifted" in generator;
}
