/** The names in generated code. All are of the emitter's own making: no text of the user's gets into code. */
import type { Place } from "./place.ts";

/** Gives the code for the record of each place that has one. */
export type View = (record: Place) => string;

/** The state from before the event. Its records never change, and are passed from function to function. */
export const before: View = (record) => `before${record.index}`;

/** The state that an event is making. */
export const draft: View = (record) => `draft${record.index}`;

export const statusKey = (place: Place): string => (place.record === place ? "status" : `status${place.index}`);
export const variableKey = (place: Place, variable: number): string => `var${place.index}_${variable}`;
export const bagKey = (members: Place): string => `part${members.index}`;

export function statusOf(place: Place, view: View): string {
  return `${view(place.record)}.${statusKey(place)}`;
}

export function variableOf(place: Place, variable: number, view: View): string {
  return `${view(place.record)}.${variableKey(place, variable)}`;
}

export function bagOf(members: Place, view: View): string {
  return `${view(members.lineage[members.lineage.length - 2].record)}.${bagKey(members)}`;
}

/** The records that the functions of a place take. */
export function recordsOf(place: Place, view: View = before): string {
  return place.records.map(view).join(", ");
}
