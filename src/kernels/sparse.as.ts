// AssemblyScript, @shared. Sparse products over the layout that `slices.ts` describes. All numbers are non-negative.

/** Keep these two equal to those in `slices.ts`. */
const PLAIN_LENGTH = 12;
const NEGLIGIBLE: f64 = 1e-280;

function gather(vector: usize, sources: usize): v128 {
  const low = v128.load64_zero(vector + load<u32>(sources));
  return v128.load64_lane(vector + load<u32>(sources, 4), low, 1);
}

/** Subnormal numbers are a hundred times slower, so results that near them become 0. */
function scatter(vector: usize, rows: usize, sums: v128): void {
  const kept = v128.and(sums, f64x2.ge(sums, f64x2.splat(NEGLIGIBLE)));
  v128.store64_lane(vector + load<u32>(rows), kept, 0);
  v128.store64_lane(vector + load<u32>(rows, 4), kept, 1);
}

/** Two rows by Kahan's summation, whose error does not grow with their length. */
function compensatedSums(entry: usize, end: usize, vector: usize, weightOffset: usize, sourceOffset: usize): v128 {
  let sums = f64x2.splat(0);
  let excess = f64x2.splat(0);
  for (; entry < end; entry += 48) {
    const term = f64x2.sub(f64x2.mul(v128.load(entry + weightOffset), gather(vector, entry + sourceOffset)), excess);
    const next = f64x2.add(sums, term);
    excess = f64x2.sub(f64x2.sub(next, sums), term);
    sums = next;
  }
  return sums;
}

/** Computes the rows of the slices at the addresses from `slice` up to `end`. */
export function multiply(slice: usize, end: usize, vector: usize, result: usize): void {
  while (slice < end) {
    const length = load<u32>(slice, 16);
    const next = slice + 32 + 48 * length;
    let first = f64x2.splat(0);
    let second = f64x2.splat(0);
    if (length > <u32>PLAIN_LENGTH) {
      first = compensatedSums(slice + 32, next, vector, 0, 32);
      second = compensatedSums(slice + 32, next, vector, 16, 40);
    } else {
      for (let entry = slice + 32; entry < next; entry += 48) {
        first = f64x2.add(first, f64x2.mul(v128.load(entry), inline.always(gather(vector, entry + 32))));
        second = f64x2.add(second, f64x2.mul(v128.load(entry, 16), inline.always(gather(vector, entry + 40))));
      }
    }
    inline.always(scatter(result, slice, first));
    inline.always(scatter(result, slice + 8, second));
    slice = next;
  }
}

/** sums += weight * vector. Both are padded to an even length. */
export function accumulate(sums: usize, vector: usize, length: usize, weight: f64): void {
  const weights = f64x2.splat(weight);
  for (let at: usize = 0; at < length << 3; at += 16) {
    v128.store(sums + at, f64x2.add(v128.load(sums + at), f64x2.mul(weights, v128.load(vector + at))));
  }
}
