// Finds the OCSP request in an HTTP request (RFC 6960 appendix A).
import { PkilabError } from '../../../lib/base/errors.js';
import type { DeviceRequest } from '../../../lib/front-end/http.js';
import { Tag } from '../../../lib/pkix/der/tags.js';
import { parseOcspRequest, type OcspRequest } from '../../../lib/pkix/ocsp/request.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { unescapePath } from '../../../lib/runtime/url-paths.js';
import type { Directory } from '../directory.js';

const BASE64 = /^[A-Za-z0-9+/_-]*={0,2}\/?$/;
const FIRST_SEGMENT = /^([\w-]{1,32})(?:\/+|$)/;
/** A SEQUENCE in base64, whatever its length. */
const START_OF_REQUEST = /\/M[A-I]/g;
const LONGEST_EXTRA_PATH = 3 * 256;

export interface Question extends OcspRequest {
  /** Of each CertID, in hex. */
  serials: string[];
  /** What stands for `<ca>` in `/ocsp/<ca>`. */
  namedAuthority: string | undefined;
}

/** `remainder` is the raw path after `/ocsp`. */
export function readQuestion(request: DeviceRequest, remainder: string): Question {
  const rest = remainder.replace(/^\/+/, '');
  const { bytes, namedAuthority } =
    request.method === 'POST'
      ? { bytes: request.body, namedAuthority: rest.split('/', 1)[0] || undefined }
      : readPath(rest);
  if (bytes.length === 0) {
    throw new PkilabError('malformed', 'The HTTP request holds no OCSP request.', {
      hint: 'POST it as DER, or append it to the URL in base64.',
      layer: 'http',
    });
  }
  const { certIds, nonce, signature } = parse(bytes);
  const serials = certIds.map(({ serial }) => formatSerial(serial));
  return { certIds, nonce, signature, serials, namedAuthority };
}

function parse(bytes: Buffer): OcspRequest {
  try {
    return parseOcspRequest(bytes);
  } catch (error) {
    if (!(error instanceof PkilabError) || error.hint) throw error;
    throw error.with({
      hint: 'This URL takes a DER OCSP request. Check what the device has it for.',
    });
  }
}

/** Base64 has slashes of its own, so the first segment is a name only if it is not part of that. */
function readPath(rest: string): { bytes: Buffer; namedAuthority?: string } {
  // Some clients escape twice, and some proxies turn a plus into a space.
  const text = unescapePath(unescapePath(rest))
    .replaceAll(' ', '+')
    .replace(/[\r\n]/g, '');
  if (!BASE64.test(text)) {
    throw new PkilabError('malformed', 'What follows the OCSP URL is not base64.', {
      hint: 'Check the URL, or send the request by POST.',
      layer: 'base64',
    });
  }
  const bytes = Buffer.from(text, 'base64');
  const named = isWholeRequest(bytes) ? null : FIRST_SEGMENT.exec(text);
  if (!named) return { bytes };
  return { bytes: Buffer.from(text.slice(named[0].length), 'base64'), namedAuthority: named[1] };
}

/** Two SEQUENCEs, one in the other, that fill the bytes. A trailing slash may add one. */
function isWholeRequest(bytes: Buffer): boolean {
  const [tag, first = 0] = bytes;
  const lengthSize = first > 0x80 ? first & 0x7f : 0;
  if (tag !== Tag.sequence || lengthSize > 2 || bytes[2 + lengthSize] !== Tag.sequence)
    return false;
  const end = 2 + lengthSize + (lengthSize === 0 ? first : bytes.readUIntBE(2, lengthSize));
  return end === bytes.length || end === bytes.length - 1;
}

/** The path of the URL that the client was given. By GET, the request itself follows that. */
export function responderPath(
  directory: Directory,
  { method, path }: DeviceRequest,
  remainder: string,
  question: Question | undefined,
): string {
  if (method === 'POST') return path;
  const base = path.slice(0, path.length - remainder.length);
  const name = question
    ? question.namedAuthority
    : nameBeforeUnreadable(directory, base, remainder);
  return name === undefined ? base : `${base}/${name}`;
}

/** Where no request can be read, the first segment counts as a name if it is one that is served. */
function nameBeforeUnreadable(
  directory: Directory,
  base: string,
  remainder: string,
): string | undefined {
  const [, name] = FIRST_SEGMENT.exec(unescapePath(remainder).replace(/^\/+/, '')) ?? [];
  return name && (directory.has(name) || directory.isOcspPath(`${base}/${name}`))
    ? name
    : undefined;
}

/** What follows an authority's extra OCSP path, or undefined if the request is not to one. */
export function remainderAfterExtraPath(
  directory: Directory,
  { method, path }: DeviceRequest,
): string | undefined {
  if (directory.isOcspPath(path)) return '';
  if (method === 'POST') return undefined;
  const starts = [...path.slice(0, LONGEST_EXTRA_PATH).matchAll(START_OF_REQUEST)];
  const start = starts.find(({ index }) => directory.isOcspPath(path.slice(0, index)));
  return start && path.slice(start.index);
}
