import type { Budget } from "../../chain/budget.ts";
import { NEGLIGIBLE, PLAIN_LENGTH, Slices } from "../../kernels/slices.ts";
import binary from "../../kernels/sparse.wasm.ts";
import { Workspace } from "../../kernels/workspace.ts";
import { grown } from "../../memory/grow.ts";

interface SparseKernel {
  multiply(slice: number, end: number, vector: number, result: number): void;
  accumulate(sums: number, vector: number, length: number, weight: number): void;
}

/** Packing an entry costs about as much as this many products with it while it is loose. */
const PACKING_COST = 5;
/** The kernel may touch this many elements beyond the size. */
const PADDING = 4;
/** In making a weight (see `STAY_ERROR`), and in multiplying by it. */
const WEIGHT_ROUNDINGS = 5;

/**
 * Multiplies a vector again and again by a sparse, non-negative matrix, which may grow between steps.
 *
 * New entries are applied one by one until that has cost as much as packing the whole matrix for the kernel again.
 * The vectors are replaced as they grow: read them afresh after `resize` and `step`.
 */
export class Iteration {
  size = 0;
  vector: Float64Array = new Float64Array(0);
  /** The sum of the vectors passed to `accumulate`, with their weights. */
  sums: Float64Array = new Float64Array(0);
  /** The most roundings that any term of `vector` has been through. */
  roundings = 0;
  /** Bounds the total that underflow has taken from the vector. */
  underflow = 0;

  count = 0;
  sources = new Int32Array(64);
  targets = new Int32Array(64);
  weights = new Float64Array(64);

  private readonly budget: Budget;
  private workspace: Workspace<SparseKernel>;
  private next: Float64Array = new Float64Array(0);
  private layout: Int32Array = new Int32Array(0);
  private packed = { count: 0, size: 0, words: 0, additions: 0 };
  /** How many loose entries each element has, and the most of these. */
  private looseCounts = new Int32Array(64);
  private looseAdditions = 0;
  private looseWork = 0;

  constructor(budget: Budget) {
    this.budget = budget;
    this.workspace = this.allocate(1024, 16384);
  }

  /** Empties the matrix and the vectors, and keeps the memory. */
  clear(): void {
    for (const array of [this.vector, this.next, this.sums, this.looseCounts]) array.fill(0, 0, this.size);
    this.packed = { count: 0, size: 0, words: 0, additions: 0 };
    this.size = this.count = this.roundings = this.underflow = this.looseAdditions = this.looseWork = 0;
  }

  /** Lengthens the vectors with zeros. */
  resize(size: number): void {
    if (size + PADDING > this.vector.length) this.workspace = this.allocate(2 * size, this.layout.length);
    this.looseCounts = grown(this.looseCounts, size, this.budget);
    this.size = size;
  }

  /** From now on each step adds `weight` times element `source` to element `target`. */
  add(source: number, target: number, weight: number): void {
    const entry = this.count++;
    if (entry === this.sources.length) {
      this.sources = grown(this.sources, entry + 1, this.budget);
      this.targets = grown(this.targets, entry + 1, this.budget);
      this.weights = grown(this.weights, entry + 1, this.budget);
    }
    this.sources[entry] = source;
    this.targets[entry] = target;
    this.weights[entry] = weight;
    this.looseAdditions = Math.max(this.looseAdditions, ++this.looseCounts[target]);
  }

  /** Packs the matrix now, as is best if it will not grow soon. */
  pack(): void {
    this.budget.reserve(12 * this.size);
    const slices = new Slices(this, this.size);
    const { words } = slices;
    if (words > this.layout.length) this.workspace = this.allocate(this.vector.length, 2 * words);
    slices.write(this.layout);
    const additions = Math.min(slices.longestRow, PLAIN_LENGTH) - 1;
    this.packed = { count: this.count, size: this.size, words, additions };
    this.looseCounts.fill(0, 0, this.size);
    this.looseAdditions = this.looseWork = 0;
  }

  step(): void {
    this.looseWork += this.count - this.packed.count;
    if (this.looseWork > PACKING_COST * this.count) this.pack();
    const { vector, next, packed } = this;
    const slices = this.layout.byteOffset;
    this.workspace.kernel.multiply(slices, slices + 4 * packed.words, vector.byteOffset, next.byteOffset);
    if (packed.count < this.count) this.applyLoose();
    this.vector = next;
    this.next = vector;
    this.roundings += WEIGHT_ROUNDINGS + packed.additions + this.looseAdditions;
    this.underflow += 2 * NEGLIGIBLE * this.size;
  }

  accumulate(weight: number): void {
    this.workspace.kernel.accumulate(this.sums.byteOffset, this.vector.byteOffset, this.size, weight);
  }

  private applyLoose(): void {
    const { vector, next, sources, targets, weights, count } = this;
    next.fill(0, this.packed.size, this.size);
    for (let entry = this.packed.count; entry < count; entry++) {
      next[targets[entry]] += weights[entry] * vector[sources[entry]];
    }
  }

  private allocate(length: number, words: number): Workspace<SparseKernel> {
    const workspace = new Workspace<SparseKernel>(binary, 24 * length + 4 * words, this.budget);
    const { vector, sums, layout } = this;
    this.vector = workspace.doubles(length);
    this.next = workspace.doubles(length);
    this.sums = workspace.doubles(length);
    this.layout = workspace.integers(words);
    this.vector.set(vector.subarray(0, this.size));
    this.sums.set(sums.subarray(0, this.size));
    this.layout.set(layout.subarray(0, this.packed.words));
    return workspace;
  }
}
