/** Spoils a signature, or anything that ends with one, and leaves it well-formed. */
export function withLastBitFlipped(signed: Buffer): Buffer {
  const copy = Buffer.from(signed);
  copy[copy.length - 1] = copy.readUInt8(copy.length - 1) ^ 1;
  return copy;
}
