type Numbers = Int32Array | Uint32Array | Uint8Array | Float64Array;

/** Is told before a large allocation, and may refuse it by throwing. */
export interface MemoryGuard {
  reserve(bytes: number): void;
}

/** `array` if it holds `length` elements already; otherwise a larger copy, zero beyond the old end. */
export function grown<T extends Numbers>(array: T, length: number, guard?: MemoryGuard): T {
  if (length <= array.length) return array;
  const capacity = Math.max(length, 2 * array.length);
  guard?.reserve(capacity * array.BYTES_PER_ELEMENT);
  const larger = new (array.constructor as new (length: number) => T)(capacity);
  larger.set(array);
  return larger;
}
