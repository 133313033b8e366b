// Windows sends a renewal as a PKCS#10 request inside a SignedData: bare, or in CMC (RFC 5272).
import { PkilabError } from '../../base/errors.js';
import { decodePrefix, malformed, type Element } from '../der/reader.js';
import { contextTag, Tag } from '../der/tags.js';
import { CONTENT_TYPES, readContentInfo } from './content-info.js';
import { readContent } from './signed-data.js';

/** An enrollment agent signs a device's wrapped request once more. Nobody needs this many. */
const MOST_WRAPPERS = 4;

export function isSignedData(bytes: Buffer): boolean {
  if (bytes[0] !== Tag.sequence) return false;
  return decodePrefix(bytes).children()[0]?.bytes.equals(CONTENT_TYPES.signedData) ?? false;
}

/**
 * The DER of what a SignedData holds in the place of requests. Its signers are not checked, so they
 * vouch for nothing: a request proves its key by its own signature.
 */
export function unwrapRequests(signedData: Buffer, wrappers = 1): Buffer[] {
  if (wrappers > MOST_WRAPPERS) {
    throw malformed(`The request is wrapped more than ${MOST_WRAPPERS} times.`);
  }
  const fields = readContentInfo(signedData, 'signedData').fields('SignedData');
  fields.next('the version', Tag.integer);
  fields.next('the digest algorithms', Tag.set);
  const content = readContent(fields.next('the content', Tag.sequence));
  if (content[0] !== Tag.sequence) return [];
  if (isSignedData(content)) return unwrapRequests(content, wrappers + 1);

  // The content type is often plain data either way. A request has three fields, and PKIData four.
  const element = decodePrefix(content);
  const [, requests, messages, others] = element.children();
  if (!requests || !messages || !others) return [element.bytes];
  const nested = messages.children().map(contentOfBodyPart).filter(isSignedData);
  return [
    ...requests.children().map(taggedRequest),
    ...nested.flatMap((each) => unwrapRequests(each, wrappers + 1)),
  ];
}

function taggedRequest(request: Element): Buffer {
  if (request.tag === contextTag(0)) return contentOfBodyPart(request);
  throw new PkilabError('malformed', 'The CMC request is in another format than PKCS#10.', {
    hint: 'Make it again as PKCS#10 (Windows: RequestType = PKCS10).',
  });
}

function contentOfBodyPart(part: Element): Buffer {
  const fields = part.fields('a part of a CMC request', part.tag);
  fields.next('the bodyPartID', Tag.integer);
  return fields.next('the content', Tag.sequence).bytes;
}
