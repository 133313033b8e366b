// Cutting a message into fragments, and joining them again (RFC 7383).
import type { Piece } from './encryption.js';
import { malformedReply } from './octets.js';

/** Room for a chain of twenty large certificates, in the smallest fragments. */
const MAX_FRAGMENTS = 256;
const MAX_JOINED_LENGTH = 128 * 1024;

/** Into pieces of at most `room` bytes. What fits into one is not a fragment. */
export function split(whole: Piece, room: number): Piece[] {
  const total = Math.ceil(whole.bytes.length / room);
  if (total <= 1) return [whole];
  return Array.from({ length: total }, (_, index) => ({
    firstType: index === 0 ? whole.firstType : 0,
    bytes: whole.bytes.subarray(index * room, (index + 1) * room),
    fragment: { number: index + 1, total },
  }));
}

/** Collects the fragments of one message, in any order. They have passed the integrity check. */
export class Reassembly {
  private readonly pieces = new Map<number, Piece>();
  private total = 0;
  private length = 0;

  /** Such as `2 of 3`, once there is a fragment. */
  get progress(): string | undefined {
    return this.total > 0 ? `${this.pieces.size} of ${this.total}` : undefined;
  }

  /** Returns the whole once it is there. */
  add(piece: Piece): Piece | undefined {
    if (!piece.fragment) return piece;
    const { number, total } = piece.fragment;
    if (number === 0 || number > total)
      throw malformedReply(`it is fragment ${number} of ${total}`);
    if (total > MAX_FRAGMENTS) {
      throw malformedReply(`it has ${total} fragments, and the limit is ${MAX_FRAGMENTS}`);
    }

    // §2.6: a sender that tries again with smaller fragments makes the larger ones obsolete.
    if (total > this.total) {
      this.pieces.clear();
      this.length = 0;
      this.total = total;
    }
    if (total < this.total || this.pieces.has(number)) return undefined;

    this.length += piece.bytes.length;
    if (this.length > MAX_JOINED_LENGTH) {
      throw malformedReply(`its fragments come to more than ${MAX_JOINED_LENGTH} bytes`);
    }
    this.pieces.set(number, piece);
    const first = this.pieces.get(1);
    if (!first || this.pieces.size < total) return undefined;
    const inOrder = [...this.pieces].sort(([one], [other]) => one - other);
    const bytes = Buffer.concat(inOrder.map(([, each]) => each.bytes));
    return { firstType: first.firstType, bytes };
  }
}
