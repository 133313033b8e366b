// Big-endian fields, as IKE writes them.
import { PkilabError } from '../../../lib/base/errors.js';

export const NOTHING: Buffer = Buffer.alloc(0);

export function malformedReply(problem: string): PkilabError {
  return new PkilabError('malformed', `The gateway's reply is malformed: ${problem}.`, {
    hint: "Check that the address is an IKEv2 gateway's. If so, capture the exchange for its maker.",
  });
}

export function uint16(value: number): Buffer {
  const bytes = Buffer.alloc(2);
  bytes.writeUInt16BE(value);
  return bytes;
}

export function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

/** Reads from the front, and never past the end. */
export class Cursor {
  private offset = 0;

  constructor(
    private readonly bytes: Buffer,
    /** Names the structure in an error. */
    private readonly what: string,
  ) {}

  get remaining(): number {
    return this.bytes.length - this.offset;
  }

  take(length: number): Buffer {
    if (length < 0 || length > this.remaining) {
      throw malformedReply(`${this.what} has the wrong length`);
    }
    this.offset += length;
    return this.bytes.subarray(this.offset - length, this.offset);
  }

  uint8(): number {
    return this.take(1).readUInt8();
  }

  uint16(): number {
    return this.take(2).readUInt16BE();
  }

  uint32(): number {
    return this.take(4).readUInt32BE();
  }

  rest(): Buffer {
    return this.take(this.remaining);
  }

  end(): void {
    if (this.remaining > 0) throw malformedReply(`stray bytes follow ${this.what}`);
  }
}
