import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { damaged, END_OF_TABLE, notABackup, parseManifest, type Manifest } from './format.js';

const NEWLINE = 0x0a;

/** Reads a backup once, from its start to its end, and holds little of it in memory. */
export class BackupReader {
  private constructor(
    readonly manifest: Manifest,
    private readonly lines: AsyncGenerator<Buffer>,
  ) {}

  static async open(bytes: AsyncIterable<Buffer | string>): Promise<BackupReader> {
    const lines = linesOf(decompress(bytes));
    const first = await lines.next();
    if (first.done) throw notABackup();
    return new BackupReader(parseManifest(first.value.toString()), lines);
  }

  /** Those of the next table in the manifest. */
  async *rows(): AsyncGenerator<Buffer> {
    for (;;) {
      const line = await this.lines.next();
      if (line.done) throw damaged('it ends too soon');
      if (line.value.equals(END_OF_TABLE)) return;
      yield line.value;
    }
  }

  /** Only now is the checksum known to be right. */
  async finish(): Promise<void> {
    if (!(await this.lines.next()).done) throw damaged('it goes on after its last table');
  }
}

async function* decompress(bytes: AsyncIterable<Buffer | string>): AsyncGenerator<Buffer> {
  // Reading from the end of a pipeline throws whatever went wrong in it.
  const plain = pipeline(bytes, createGunzip(), () => undefined);
  try {
    yield* plain;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.startsWith('Z_')) throw error;
    if (plain.bytesWritten === 0 || message === 'incorrect header check') throw notABackup();
    throw damaged(code === 'Z_BUF_ERROR' ? 'it ends too soon' : 'its checksum or framing is wrong');
  }
}

/** Each with its newline. Node's readline would also break at characters that a row may hold. */
async function* linesOf(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let begun: Buffer[] = [];
  for await (const chunk of chunks) {
    let rest = chunk;
    for (let end = rest.indexOf(NEWLINE); end >= 0; end = rest.indexOf(NEWLINE)) {
      yield Buffer.concat([...begun, rest.subarray(0, end + 1)]);
      begun = [];
      rest = rest.subarray(end + 1);
    }
    if (rest.length > 0) begun.push(rest);
  }
  if (begun.length > 0) yield Buffer.concat(begun);
}
