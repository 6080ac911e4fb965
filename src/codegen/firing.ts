/** Emits the code that runs one event through all its outcomes. */
import type { Event, Site } from "../model/model.ts";
import { bagOf, before, draft, recordsOf } from "./names.ts";
import type { Place } from "./place.ts";
import type { Lines, Program } from "./program.ts";
import { Scope } from "./scope.ts";
import { BlockEmitter } from "./statements.ts";
import { tellOwner } from "./status.ts";

/** An event as messages and traces name it. */
export function labelOf(place: Place, { name }: { name: string }): string {
  return `\`${place.owner ? `${place.path}.${name}` : name}\``;
}

export function restoring(name: string, { location }: Site): Event {
  return { name, location, body: [{ kind: "restore" }] };
}

/** Code that hands on each outcome of `event` at the rate in the variable `rate`. */
export function firing(program: Program, place: Place, event: Event): Lines {
  const label = labelOf(place, event);
  const scope = new Scope(program, place, event.simultaneous ? before : draft);
  return eachOutcome(place, String(program.site(label, event.location)), [
    "block: {",
    "let value;",
    new BlockEmitter(scope, label).block(event.body),
    "}",
    `settle${place.index}(${recordsOf(place)});`,
  ]);
}

function eachOutcome(place: Place, event: string, body: Lines): Lines {
  return [
    "do {",
    `open${place.record.index}(${recordsOf(place)});`,
    body,
    `emit${place.records[0].index}(rate, ${event});`,
    `} while (outcome.next(${event}));`,
  ];
}

/** `open` copies the records on the way to a place into the drafts; `emit` hands on what became of the outermost. */
export function emitOpening(program: Program, record: Place): void {
  const { index, owner } = record;
  const isOutermost = record.records.length === 1;
  program.define(
    `open${index}(${recordsOf(record)})`,
    owner &&
      !isOutermost && [
        `open${owner.record.index}(${recordsOf(owner)});`,
        `${bagOf(record, draft)} = draftBag${index}.checkOut(${bagOf(record, before)}, ${before(record)}.id);`,
      ],
    `copy${index}(${draft(record)}, ${before(record)});`,
  );
  if (!owner) {
    const sink = record.hasInstants ? `(urgency0(${draft(record)}) > 0 ? vanishing : tangible)` : "tangible";
    program.define(
      "emit0(rate, event)",
      "const length = pack0(), weighted = rate * outcome.weight;",
      `if (weighted > 0) ${sink}.add(packing.words, length, weighted, event, outcome.impulses);`,
    );
  } else if (isOutermost) emitKeptMoves(program, record, owner);
}

/** A closed member's outcomes are recorded as moves, which its owner then replays. */
function emitKeptMoves(program: Program, record: Place, owner: Place): void {
  const { index } = record;
  const member = before(record);
  program.add(`let recorded${index} = [];`);
  program.define(
    `emit${index}(rate, event)`,
    `recordMove(recorded${index}, members${index}.intern(), rate, event, outcome);`,
  );
  program.define(
    `record${index}(events, member)`,
    `recorded${index} = [];`,
    "events(member, 1);",
    `return recorded${index};`,
  );
  program.define(
    `replay${index}(${recordsOf(owner)}, ${member}, moves, times)`,
    "for (let i = 0; i < moves.length; i++) {",
    "const move = moves[i], rate = times * move.rate;",
    eachOutcome(owner, "move.event", [
      `${bagOf(record, draft)} = draftBag${index}.without(${bagOf(record, before)}, ${member}.id).add(move.target, 1);`,
      "outcome.earnAll(move.impulses);",
      tellOwner(program, record, `${member}.status < STALLED && members${index}.statuses[move.target] >= STALLED`),
    ]),
    "}",
  );
}
