import { decode } from './der/reader.js';
import { sequence } from './der/writer.js';
import { parseNameText } from './name-text.js';
import { nameValues } from './names.js';

/** The name with another CN, at its end. The CN is read as the text of a name, escapes included. */
export function withCommonName(name: Buffer, commonName: string): Buffer {
  const partsOf = (whole: Buffer) =>
    decode(whole)
      .children()
      .map((part) => part.bytes);
  const kept = partsOf(name).filter((part) => nameValues(sequence(part), 'CN').length === 0);
  return sequence(...kept, ...partsOf(parseNameText(`CN=${commonName}`)));
}
