// Arithmetic modulo a prime below 2^31. Doubles hold integers exactly only up to 2^53.

const HALF_WORD = 2 ** 16;

/** sum + a * b modulo p. No intermediate value reaches 2^49. */
export function multiplyAdd(sum, a, b, p) {
  if (p < HALF_WORD / 2) return ((a * b + sum) | 0) % p; // in 32-bit integers, which is faster
  const high = (a * (b >>> 16)) % p;
  return (high * HALF_WORD + a * (b & (HALF_WORD - 1)) + sum) % p;
}

/** By the extended Euclidean algorithm. */
export function inverse(a, p) {
  let previous = { remainder: p, factor: 0 };
  let current = { remainder: a, factor: 1 };
  while (current.remainder > 1) {
    const quotient = Math.floor(previous.remainder / current.remainder);
    const next = {
      remainder: previous.remainder - quotient * current.remainder,
      factor: previous.factor - quotient * current.factor,
    };
    previous = current;
    current = next;
  }
  return (current.factor + p) % p;
}
