/** Symmetric Gauss–Seidel sweeps over a matrix, in an order that suits them. */
import type { Effort } from "./effort.ts";
import type { Side } from "./elimination.ts";
import { gather } from "./enclosure.ts";
import { emptySparse, type Matrix, reversed, type Sparse } from "./matrix.ts";

/** Holds A, or for `times` its transpose. All its vectors are in the order `nodes`. */
export class Sweeper {
  readonly size: number;
  readonly nodes: Int32Array;
  /** The entries left and right of the diagonal. */
  readonly earlier: Sparse;
  readonly later: Sparse;
  readonly exits: Float64Array;
  readonly exitTails: Float64Array;
  readonly longestRow: number;
  readonly effort: Effort;
  private readonly holdingTimes: Float64Array;
  /** What the last half sweep summed in each row, which the next one need not sum again. */
  private readonly sums: Float64Array;

  /** Nodes are ordered by their distance to `root`, so that one sweep carries its value to all others. */
  constructor(matrix: Matrix, side: Side, root: number, effort: Effort) {
    const turned = reversed(matrix, effort);
    this.size = matrix.size;
    this.effort = effort;
    this.nodes = breadthFirst(side === "totals" ? turned : matrix, root, effort);
    [this.earlier, this.later] = triangles(side === "totals" ? matrix : turned, this.nodes, effort);
    this.exits = gather(matrix.exits, this.nodes, effort);
    this.exitTails = gather(matrix.exitTails, this.nodes, effort);
    this.longestRow = matrix.longestRow;
    this.holdingTimes = effort.doubles(this.size);
    for (let i = 0; i < this.size; i++) this.holdingTimes[i] = 1 / this.exits[i];
    this.sums = effort.doubles(this.size);
  }

  /** Sweeps towards A x = b from x = 0, and sets `image` to A x. */
  async relax(b: Float64Array, sweeps: number, x: Float64Array, image: Float64Array): Promise<void> {
    const { budget } = this.effort;
    this.sums.fill(0);
    for (let sweep = 0; sweep < sweeps; sweep++) {
      backward(this.later, this.holdingTimes, b, this.sums, x);
      forward(this.earlier, this.holdingTimes, b, this.sums, x);
      if (budget.due()) await budget.pause();
    }
    this.effort.sweeps += sweeps;
    multiply(this.later, this.exits, this.sums, x, image);
  }
}

function forward(half: Sparse, scales: Float64Array, b: Float64Array, sums: Float64Array, x: Float64Array): void {
  const { size, rowStart, targets, rates } = half;
  for (let i = 0, edge = 0; i < size; i++) {
    let sum = 0;
    for (const end = rowStart[i + 1]; edge < end; edge++) sum += rates[edge] * x[targets[edge]];
    x[i] = (b[i] + sums[i] + sum) * scales[i];
    sums[i] = sum;
  }
}

function backward(half: Sparse, scales: Float64Array, b: Float64Array, sums: Float64Array, x: Float64Array): void {
  const { size, rowStart, targets, rates } = half;
  for (let i = size - 1, edge = rowStart[size] - 1; i >= 0; i--) {
    let sum = 0;
    for (const first = rowStart[i]; edge >= first; edge--) sum += rates[edge] * x[targets[edge]];
    x[i] = (b[i] + sums[i] + sum) * scales[i];
    sums[i] = sum;
  }
}

function multiply(half: Sparse, exits: Float64Array, sums: Float64Array, x: Float64Array, image: Float64Array): void {
  const { size, rowStart, targets, rates } = half;
  for (let i = 0, edge = 0; i < size; i++) {
    let sum = sums[i];
    for (const end = rowStart[i + 1]; edge < end; edge++) sum += rates[edge] * x[targets[edge]];
    image[i] = exits[i] * x[i] - sum;
  }
}

/** All nodes: first those that can be reached from `root`. */
function breadthFirst({ size, rowStart, targets }: Sparse, root: number, effort: Effort): Int32Array {
  const order = effort.words(size);
  const seen = new Uint8Array(size);
  order[0] = root;
  seen[root] = 1;
  for (let done = 0, count = 1, unseen = 0; count < size; done++) {
    if (done === count) {
      unseen = seen.indexOf(0, unseen);
      order[count++] = unseen;
      seen[unseen] = 1;
    }
    for (let edge = rowStart[order[done]]; edge < rowStart[order[done] + 1]; edge++) {
      if (seen[targets[edge]]) continue;
      seen[targets[edge]] = 1;
      order[count++] = targets[edge];
    }
  }
  return order;
}

function triangles({ size, rowStart, targets, rates }: Sparse, order: Int32Array, effort: Effort): Sparse[] {
  const places = effort.words(size);
  for (let i = 0; i < size; i++) places[order[i]] = i;
  let below = 0;
  for (let node = 0; node < size; node++) {
    for (let edge = rowStart[node]; edge < rowStart[node + 1]; edge++)
      if (places[targets[edge]] < places[node]) below++;
  }
  const earlier = emptySparse(size, below, effort);
  const later = emptySparse(size, rowStart[size] - below, effort);
  for (let i = 0; i < size; i++) {
    earlier.rowStart[i + 1] = earlier.rowStart[i];
    later.rowStart[i + 1] = later.rowStart[i];
    for (let edge = rowStart[order[i]]; edge < rowStart[order[i] + 1]; edge++) {
      const column = places[targets[edge]];
      const half = column < i ? earlier : later;
      const place = half.rowStart[i + 1]++;
      half.targets[place] = column;
      half.rates[place] = rates[edge];
    }
  }
  return [earlier, later];
}
