/**
 * The layout of a sparse matrix for `sparse.as.ts`: sliced ELLPACK, with rows sorted by length within windows.
 *
 * A row holds the terms of one element of the result. A slice holds four rows, padded with zeros to one length. It is
 * a header of 32 bytes (the rows' offsets in the result, then the length), and for each term 48 bytes (four weights,
 * then four offsets in the vector).
 */

export interface SparseKernel {
  multiply(slice: number, end: number, vector: number, result: number): void;
  accumulate(sums: number, vector: number, length: number, weight: number): void;
}

/** Longer rows are summed with compensation. */
export const PLAIN_LENGTH = 12;
/** The kernel turns smaller results into 0. */
export const NEGLIGIBLE = 1e-280;

const LANES = 4;
const HEADER_WORDS = 8;
const TERM_WORDS = 12;
/** Rows are reordered only this far, which keeps their reads near each other. */
const WINDOW = 1024;

/**
 * A non-negative matrix, by what each element of the vector gives. For each r below `rows`, the element places[r]
 * keeps stays[r] of itself, and gives scale × rates[e] of itself to targets[e], for e from rowStart[r] up to
 * rowStart[r + 1].
 */
export interface Outflows {
  /** The length of the vector. */
  readonly size: number;
  readonly rows: number;
  readonly places: Int32Array;
  readonly stays: Float64Array;
  readonly rowStart: Int32Array;
  readonly targets: Int32Array;
  readonly rates: Float64Array;
  readonly scale: number;
}

export class Slices {
  /** Of the whole layout, in 32-bit words. */
  readonly words: number;
  /** The word at which each window begins, and then `words`. Threads share out whole windows. */
  readonly windows: number[] = [];
  readonly longestRow: number;
  private readonly matrix: Outflows;
  private readonly lengths: Int32Array;
  private readonly order: Int32Array;

  /** Plans the layout. Up to three elements of the result beyond its size are set to 0. */
  constructor(matrix: Outflows) {
    const rows = LANES * Math.ceil(matrix.size / LANES);
    const lengths = new Int32Array(rows);
    countTerms(matrix, 0, lengths);
    const order = longestFirst(lengths);
    let [words, longestRow] = [0, 0];
    for (let place = 0; place < rows; place += LANES) {
      if (place % WINDOW === 0) this.windows.push(words);
      words += HEADER_WORDS + TERM_WORDS * lengths[order[place]];
      longestRow = Math.max(longestRow, lengths[order[place]]);
    }
    this.windows.push(words);
    this.words = words;
    this.longestRow = longestRow;
    this.matrix = matrix;
    this.lengths = lengths;
    this.order = order;
  }

  /** Fills the first `words` of `layout`. A row's terms keep the order of the matrix. */
  write(layout: Int32Array, isBlank: boolean): void {
    const { lengths, order } = this;
    /** For each row, the word at which its next term begins, plus its lane. */
    const cursors = new Int32Array(order.length);
    if (!isBlank) layout.fill(0, 0, this.words);
    for (let place = 0, word = 0; place < order.length; place += LANES) {
      for (let lane = 0; lane < LANES; lane++) {
        layout[word + lane] = 8 * order[place + lane];
        cursors[order[place + lane]] = word + HEADER_WORDS + lane;
      }
      layout[word + LANES] = lengths[order[place]];
      word += HEADER_WORDS + TERM_WORDS * lengths[order[place]];
    }
    writeTerms(this.matrix, cursors, layout);
  }
}

/** Adds to `lengths` the terms that come from the outflows from `first` on. Returns the most that any of them reach. */
export function countTerms({ rows, places, rowStart, targets }: Outflows, first: number, lengths: Int32Array): number {
  let most = 0;
  for (let row = first; row < rows; row++) most = Math.max(most, ++lengths[places[row]]);
  for (let edge = rowStart[first], end = rowStart[rows]; edge < end; edge++) {
    most = Math.max(most, ++lengths[targets[edge]]);
  }
  return most;
}

function writeTerms(matrix: Outflows, cursors: Int32Array, layout: Int32Array): void {
  const { rows, places, stays, rowStart, targets, rates, scale } = matrix;
  const doubles = new Float64Array(layout.buffer, layout.byteOffset, layout.length >> 1);
  for (let row = 0; row < rows; row++) {
    const source = places[row];
    const end = rowStart[row + 1];
    for (let edge = rowStart[row]; edge <= end; edge++) {
      const target = edge < end ? targets[edge] : source;
      const cursor = cursors[target];
      const lane = cursor & (LANES - 1);
      doubles[((cursor - lane) >> 1) + lane] = edge < end ? rates[edge] * scale : stays[row];
      layout[cursor + 2 * LANES] = 8 * source;
      cursors[target] = cursor + TERM_WORDS;
    }
  }
}

/** The rows of each window by falling length: a counting sort, but for the few long rows. */
function longestFirst(lengths: Int32Array): Int32Array {
  const LONG = 63;
  const order = new Int32Array(lengths.length);
  const places = new Int32Array(LONG + 2);
  for (let from = 0; from < lengths.length; from += WINDOW) {
    const to = Math.min(from + WINDOW, lengths.length);
    places.fill(0)[0] = from;
    for (let row = from; row < to; row++) places[LONG + 1 - Math.min(LONG, lengths[row])]++;
    for (let rank = 1; rank <= LONG; rank++) places[rank] += places[rank - 1];
    for (let row = from; row < to; row++) order[places[LONG - Math.min(LONG, lengths[row])]++] = row;
    order.subarray(from, places[0]).sort((a, b) => lengths[b] - lengths[a] || a - b);
  }
  return order;
}
