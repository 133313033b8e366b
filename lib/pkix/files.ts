import { PkilabError } from '../base/errors.js';
import { parseCertificateRequest, type CertificateRequest } from './certificate-request.js';
import { isSignedData, unwrapRequests } from './cms/wrapped-requests.js';
import { decodePrefix } from './der/reader.js';
import { Tag } from './der/tags.js';

const PEM_MARKER = /-(BEGIN|END) ([A-Z0-9 #]{1,40})-{1,10}/g;

/** The ways in which a SEQUENCE as long as a key or a certificate can begin. */
const DER_IN_BASE64 = /^M(H\wC|I[GHIM]|IA[CG])[A-Za-z0-9+/]{12,}=*$/;

/** One DER object found in a file. Only PEM gives it a label. */
export interface FileObject {
  label?: string;
  /** The cipher and IV of a key in OpenSSL's traditional encrypted form. */
  dekInfo?: string;
  der: Buffer;
}

/** The text of a file as an editor saved it: UTF-8, UTF-16 or UTF-32, marked or not. */
export function decodeText(bytes: Buffer): string {
  const width = unitWidth(bytes);
  if (!width) return bytes.toString('utf8').replace(/^\ufeff/, '');
  const characters: string[] = [];
  for (let offset = 0; offset + width.size <= bytes.length; offset += width.size) {
    const unit = width.isBigEndian
      ? bytes.readUIntBE(offset, width.size)
      : bytes.readUIntLE(offset, width.size);
    characters.push(unit <= 0x10ffff ? String.fromCodePoint(unit) : '\ufffd');
  }
  return characters.join('').replace(/^\ufeff/, '');
}

/** These files begin with a byte-order mark or with ASCII, whose zero bytes show the encoding. */
function unitWidth(bytes: Buffer): { size: number; isBigEndian: boolean } | undefined {
  const start = bytes.toString('hex', 0, 4);
  if (/^(fffe|..00)0000$/.test(start)) return { size: 4, isBigEndian: false };
  if (/^0000(feff|00..)$/.test(start)) return { size: 4, isBigEndian: true };
  if (/^(fffe|..00..00)/.test(start)) return { size: 2, isBigEndian: false };
  if (/^(feff|00..00..)/.test(start)) return { size: 2, isBigEndian: true };
  return undefined;
}

/** Finds what a file holds, be it DER, PEM, bare base64 or a terminal paste with PEM inside. */
export function readObjects(file: Buffer | string): FileObject[] {
  if (typeof file !== 'string' && isDer(file)) return readDer(file);
  const text = cleanPaste(typeof file === 'string' ? file : decodeText(file));
  const blocks = readPemBlocks(text);
  const objects = blocks.length > 0 ? blocks : readBareBase64(text);
  const [, , label] = [...text.matchAll(PEM_MARKER)][0] ?? [];
  if (objects.length === 0 && label) throw damaged(label, 'has no BEGIN line');
  return objects;
}

function isDer(bytes: Buffer): boolean {
  if (bytes[0] !== Tag.sequence) return false;
  // No text goes on like this after a "0". Only an EC key, which opens with its version, is short.
  const lengthByte = bytes[1] ?? 0;
  return lengthByte < 0x80 ? bytes[2] === Tag.integer : lengthByte <= 0x84;
}

/** One object, or several put end to end, as `cat` makes a chain of them. */
function readDer(bytes: Buffer): FileObject[] {
  const objects: FileObject[] = [];
  for (let rest = bytes; isDer(rest);) {
    const { bytes: der } = decodePrefix(rest);
    objects.push({ der });
    rest = rest.subarray(der.length);
  }
  return objects;
}

/** Undoes what terminals, pagers, mail and word processors do to a block of text. */
function cleanPaste(text: string): string {
  return (
    text
      // eslint-disable-next-line no-control-regex -- terminal escape sequences
      .replace(/\u001b\[[0-9;?]*[A-Za-z]|[\u0000\u0008\u001a]/g, '')
      .replace(/---\(more(?: \d+%)?\)---|--More--/g, '')
      .replace(/[\p{Cf}\ufffd]/gu, '')
      .replace(/[\u2010-\u2015\u2212]/g, '--')
      .replace(/\\r|\\n|\r/g, '\n')
      .replaceAll('\\/', '/')
      .replace(/^[ \t>]+/gm, '')
  );
}

function readPemBlocks(text: string): FileObject[] {
  const markers = [...text.matchAll(PEM_MARKER)];
  return markers.flatMap((marker, index) => {
    const [whole, word, label = ''] = marker;
    if (word !== 'BEGIN') return [];
    const closing = markers[index + 1];
    if (closing?.[1] !== 'END') throw damaged(label, 'has no END line');
    const body = text.slice(marker.index + whole.length, closing.index);
    // RFC 1421 headers, as in an encrypted OpenSSL key, come before the base64.
    const base64 = body.replace(/^[\w-]+: .*$/gm, '').replace(/[\s-]/g, '');
    if (!/^[A-Za-z0-9+/]+={0,2}$/.test(base64)) throw damaged(label, 'is not all base64');
    const dekInfo = /^DEK-Info: *([\w-]+,\w+)/m.exec(body)?.[1];
    const der = Buffer.from(base64, 'base64');
    if (!dekInfo && isDer(der)) checkIsWhole(label, der);
    return [{ label, dekInfo, der }];
  });
}

function checkIsWhole(label: string, der: Buffer): void {
  try {
    decodePrefix(der);
  } catch {
    throw damaged(label, 'is cut short');
  }
}

/** The lines that are base64 and nothing else, from the first that starts a DER structure. */
function readBareBase64(text: string): FileObject[] {
  const lines = text.split('\n').map((line) => line.replace(/\s/g, ''));
  const first = lines.findIndex((line) => DER_IN_BASE64.test(line));
  if (first < 0) return [];
  const base64 = lines.slice(first).filter((line) => /^[A-Za-z0-9+/]*=*$/.test(line));
  const runs = base64.join('').split(/=+/);
  return runs.flatMap((run) => readDer(Buffer.from(run, 'base64')));
}

function damaged(label: string, problem: string): PkilabError {
  return new PkilabError('malformed', `The ${label} block ${problem}.`, {
    hint: 'Copy it again, from the BEGIN line to the END line.',
  });
}

/** Without a label, a request is told by the four fields at most in its signed part. */
function isRequest({ label, der }: FileObject): boolean {
  if (label !== undefined) return label.includes('REQUEST');
  const [body, algorithm] = decodePrefix(der).children();
  return (
    body?.tag === Tag.sequence && algorithm?.tag === Tag.sequence && body.children().length <= 4
  );
}

/** A wrapper comes under the label of a request, or under that of PKCS#7 or CMS. */
function requestsIn(object: FileObject): Buffer[] {
  const mayBeWrapper = object.label === undefined || /REQUEST|PKCS ?#?7|CM[CS]/.test(object.label);
  const isWrapper = mayBeWrapper && isSignedData(object.der);
  const inside = isWrapper ? unwrapRequests(object.der).map((der) => ({ der })) : [object];
  return inside.filter(isRequest).map(({ der }) => der);
}

function describe(object: FileObject | undefined): string {
  if (!object) return 'no PEM, DER or base64';
  if (object.label?.includes('REQUEST')) return 'a PKCS#7 message with no request inside';
  return object.label ? `a ${object.label} block` : 'a certificate, a key or other DER';
}

/** The DER of the one certificate request in a file, taken out of PKCS#7 or CMC if need be. */
export function findCertificateRequest(file: Buffer | string): Buffer {
  const objects = readObjects(file);
  const [request, ...others] = objects.flatMap(requestsIn);
  if (!request) {
    const found = describe(objects[0]);
    throw new PkilabError('malformed', `Expected a certificate request and found ${found}.`, {
      hint: 'A request begins with -----BEGIN CERTIFICATE REQUEST-----.',
    });
  }
  if (others.some((other) => !other.equals(request))) {
    throw new PkilabError('invalidArgument', 'The file holds more than one certificate request.', {
      hint: 'Give one request at a time.',
    });
  }
  return request;
}

export function readCertificateRequestFile(file: Buffer | string): CertificateRequest {
  return parseCertificateRequest(findCertificateRequest(file));
}
