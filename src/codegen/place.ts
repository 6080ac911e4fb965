import type { Expression } from "../model/expression.ts";
import type { Component, Part, Statement } from "../model/model.ts";
import { expressionsOf, instanceOf, operandsOf, statementsOf } from "../model/traverse.ts";

/** A component at its position in the tree of parts, with what the emitter needs to know of it. */
export class Place {
  /** Goes into the names of its generated functions and fields. */
  readonly index: number;
  readonly component: Component;
  /** The part whose members stand here, and its owner. The system has neither. */
  readonly part: Part | undefined;
  readonly owner: Place | undefined;
  readonly children: readonly Place[];
  /** From the system down to this place, so the index is the depth. */
  readonly lineage: readonly Place[];
  /** This place and all below it, owners first. */
  readonly subtree: readonly Place[];
  readonly hasInstants: boolean;

  /** The least depth whose state anything here or below reads or writes. */
  private readonly reach: number;
  private readonly statements: readonly Statement[];
  /** Whether it can go down while its owner is not failed. */
  readonly canGoDown: boolean;

  constructor(component: Component, owner?: Place, part?: Part, numbering = { next: 0 }) {
    this.index = numbering.next++;
    this.component = component;
    this.part = part;
    this.owner = owner;
    this.lineage = [...(owner?.lineage ?? []), this];
    this.statements = statementsOf(component);
    this.children = component.parts.map((child) => new Place(child.component, this, child, numbering));
    this.subtree = [this, ...this.children.flatMap(({ subtree }) => subtree)];
    this.hasInstants = component.instants.length > 0 || this.children.some(({ hasInstants }) => hasInstants);
    this.reach = [
      ...expressionsOf(component).map(reachOf),
      ...this.statements.map((statement) => (statement.kind === "assign" ? statement.depth : Infinity)),
      ...this.children.map(({ reach }) => reach),
    ].reduce((least, depth) => Math.min(least, depth), Infinity);
    this.canGoDown =
      component.upWhen.length > 0 ||
      this.fails(undefined) ||
      (part !== undefined && owner?.fails(owner.component.parts.indexOf(part)) === true) ||
      this.children.some(({ canGoDown }) => canGoDown);
  }

  /** The names of the parts that lead here, such as `computers.memories`. */
  get path(): string {
    return this.pathFrom(this.lineage[0]);
  }

  /** Members of a replicated part are kept in a bag. A single part's fields lie in its owner's record. */
  get isInBag(): boolean {
    return this.part !== undefined && (this.part.size !== 1 || this.part.spares !== undefined);
  }

  /** The place whose record holds this one's fields. */
  get record(): Place {
    return this.owner && !this.isInBag ? this.owner.record : this;
  }

  /** Whether all that happens to a member depends on its own state alone, so that its moves can be kept. */
  get isClosed(): boolean {
    const isSealed = this.reach >= this.lineage.length - 1 && !this.hasInstants;
    return this.isInBag && isSealed && this.lineage.every(({ part }) => !part?.spares);
  }

  /** The records that code here may read, outermost first: back to the nearest closed member, or the system. */
  get records(): Place[] {
    const { record } = this;
    return record.owner && !record.isClosed ? [...record.owner.records, record] : [record];
  }

  /** Whether its status can ever be other than up and in service. */
  get hasStatus(): boolean {
    return this.lineage.some(({ canGoDown }) => canGoDown) || this.part?.spares !== undefined;
  }

  /** Whether a member is only ever up or failed, so that its bag packs as one counter. */
  get isCounted(): boolean {
    const { variables, parts, upWhen } = this.component;
    return this.isInBag && variables.length + parts.length + upWhen.length === 0 && !this.part?.spares;
  }

  pathFrom(ancestor: Place): string {
    return this.lineage
      .slice(ancestor.lineage.length)
      .map(({ part }) => part?.name)
      .join(".");
  }

  private fails(part: number | undefined): boolean {
    return this.statements.some((statement) => statement.kind === "fail" && statement.part === part);
  }
}

function reachOf(expression: Expression): number {
  let instance = instanceOf(expression);
  while (instance?.kind === "only") instance = instance.owner;
  return Math.min(instance?.kind === "enclosing" ? instance.depth : Infinity, ...operandsOf(expression).map(reachOf));
}
