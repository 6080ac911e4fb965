/**
 * The layout of a sparse matrix for `sparse.as.ts`: sliced ELLPACK, with rows sorted by length within windows.
 *
 * A row holds the terms of one element of the result. A slice holds four rows, padded with zeros to one length. It is
 * a header of 32 bytes (the rows' offsets in the result, then the length), and for each term 48 bytes (four weights,
 * then four offsets in the vector).
 */

/** Longer rows are summed with compensation. */
export const PLAIN_LENGTH = 12;
/** The kernel turns smaller results into 0. */
export const NEGLIGIBLE = 1e-280;

const LANES = 4;
const HEADER_WORDS = 8;
const TERM_WORDS = 12;
/** Rows are reordered only this far, which keeps their reads near each other. */
const WINDOW = 1024;

/** Entry e adds weights[e] times element sources[e] of the vector to element targets[e] of the result. */
export interface Entries {
  readonly count: number;
  readonly sources: Int32Array;
  readonly targets: Int32Array;
  readonly weights: Float64Array;
}

export class Slices {
  /** Of the whole layout, in 32-bit words. */
  readonly words: number;
  /** The word at which each window begins, and then `words`. Threads share out whole windows. */
  readonly windows: number[] = [];
  readonly longestRow: number;
  private readonly entries: Entries;
  private readonly lengths: Int32Array;
  private readonly order: Int32Array;

  /** Plans the layout for a result of `size` elements. Up to three more, beyond these, are set to 0. */
  constructor(entries: Entries, size: number) {
    const rows = LANES * Math.ceil(size / LANES);
    const { count, targets } = entries;
    const lengths = new Int32Array(rows);
    for (let entry = 0; entry < count; entry++) lengths[targets[entry]]++;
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
    this.entries = entries;
    this.lengths = lengths;
    this.order = order;
  }

  /** Fills the first `words` of `layout`. A row's terms keep the order of the entries. */
  write(layout: Int32Array): void {
    const { lengths, order } = this;
    const { count, sources, targets, weights } = this.entries;
    const doubles = new Float64Array(layout.buffer, layout.byteOffset, this.words / 2);
    /** For each row, the word at which its next term begins, plus its lane. */
    const cursors = new Int32Array(order.length);
    layout.fill(0, 0, this.words);
    for (let place = 0, word = 0; place < order.length; place += LANES) {
      for (let lane = 0; lane < LANES; lane++) {
        layout[word + lane] = 8 * order[place + lane];
        cursors[order[place + lane]] = word + HEADER_WORDS + lane;
      }
      layout[word + LANES] = lengths[order[place]];
      word += HEADER_WORDS + TERM_WORDS * lengths[order[place]];
    }
    for (let entry = 0; entry < count; entry++) {
      const cursor = cursors[targets[entry]];
      const lane = cursor & (LANES - 1);
      doubles[((cursor - lane) >> 1) + lane] = weights[entry];
      layout[cursor + 2 * LANES] = 8 * sources[entry];
      cursors[targets[entry]] = cursor + TERM_WORDS;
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
