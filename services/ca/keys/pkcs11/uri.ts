// PKCS#11 URIs (RFC 7512). A refusal never repeats a value, since that may be a PIN.
import { PkilabError } from '../../../../lib/base/errors.js';

export interface Pkcs11Uri {
  /** The token's label. */
  token: string;
  manufacturer?: string;
  model?: string;
  serial?: string;
  /** The key's label. */
  object?: string;
  id?: Buffer;
}

const SCHEME = 'pkcs11:';
const ATTRIBUTES = ['token', 'manufacturer', 'model', 'serial', 'object', 'id', 'type'];
const LONGEST_LABEL_BYTES = 32;

const OF_THE_MODULE = 'The operator of the server chooses the module, with serve --pkcs11-module.';
const OF_THE_PIN = 'The server takes the PIN from PKILAB_PKCS11_PIN.';
const BY_LABEL = 'Leave it out. A token is found by its label.';

/** The RFC's other attributes, and what to do without each. */
const REFUSED = new Map([
  ['module-path', OF_THE_MODULE],
  ['module-name', OF_THE_MODULE],
  ['library-description', OF_THE_MODULE],
  ['library-manufacturer', OF_THE_MODULE],
  ['library-version', OF_THE_MODULE],
  ['pin-value', OF_THE_PIN],
  ['pin-source', OF_THE_PIN],
  ['slot-description', BY_LABEL],
  ['slot-id', BY_LABEL],
  ['slot-manufacturer', BY_LABEL],
]);

export function parsePkcs11Uri(text: string): Pkcs11Uri {
  if (!text.toLowerCase().startsWith(SCHEME)) throw invalid('is not a PKCS#11 URI');
  const rest = text.slice(SCHEME.length);
  // Also where the RFC does not put them, so that a misplaced PIN never passes for part of a label.
  for (const part of rest.split(/[;?&]/)) {
    const name = part.split('=', 1).join().trim().toLowerCase();
    const hint = REFUSED.get(name);
    if (hint) throw invalid(`may not have ${name}`, hint);
  }
  if (rest.includes('?')) throw invalid('may not have a query');

  const values = new Map<string, Buffer>();
  for (const part of rest.split(';').filter(Boolean)) {
    const [, written = '', value = ''] = /^([^=]*)=(.*)$/s.exec(part) ?? [];
    const name = written.toLowerCase();
    if (!ATTRIBUTES.includes(name)) {
      throw invalid('has an unknown attribute', `It takes ${ATTRIBUTES.join(', ')}.`);
    }
    if (values.has(name)) throw invalid(`has ${name} twice`);
    values.set(name, percentDecode(name, value));
  }

  const textOf = (name: string) => values.get(name)?.toString();
  const token = textOf('token')?.trimEnd();
  if (!token) throw invalid('names no token');
  if (Buffer.byteLength(token) > LONGEST_LABEL_BYTES || /\p{Cc}/u.test(token)) {
    throw invalid(`names a token whose label is not text of up to ${LONGEST_LABEL_BYTES} bytes`);
  }
  if ((textOf('type') ?? 'private') !== 'private') throw invalid('has a type other than private');
  return {
    token,
    manufacturer: textOf('manufacturer'),
    model: textOf('model'),
    serial: textOf('serial'),
    object: textOf('object'),
    id: values.get('id'),
  };
}

export function namesKey({ object, id }: Pkcs11Uri): boolean {
  return object !== undefined || id !== undefined;
}

/** With the label alone, so that it holds for a token that was restored onto other hardware. */
export function formatPkcs11Uri(uri: Pkcs11Uri): string {
  const { token, object, id } = uri;
  const parts = [
    `token=${percentEncode(token)}`,
    id && `id=${id.toString('hex').toUpperCase().replace(/../g, '%$&')}`,
    object !== undefined && `object=${percentEncode(object)}`,
    namesKey(uri) && 'type=private',
  ];
  return SCHEME + parts.filter(Boolean).join(';');
}

/** Of a key's URI, the part that names its token. */
export function tokenUriOf(keyUri: string): string {
  return formatPkcs11Uri({ token: parsePkcs11Uri(keyUri).token });
}

/** Whether `keyUri` is that of the key which `uri` names, or of any in the token that it names. */
export function covers(uri: Pkcs11Uri, keyUri: string): boolean {
  const { token, object = '', id = Buffer.alloc(0) } = parsePkcs11Uri(keyUri);
  return uri.token === token && (uri.object ?? object) === object && (uri.id ?? id).equals(id);
}

/** Also the apostrophe, so that a URI can be quoted in a shell. */
function percentEncode(text: string): string {
  return encodeURIComponent(text).replaceAll("'", '%27');
}

function percentDecode(name: string, value: string): Buffer {
  if (/%(?![\da-f]{2})/i.test(value)) {
    throw invalid(`has a "%" in ${name} that two hex digits do not follow`, 'Write it as %25.');
  }
  const pieces = value.split(/%([\da-f]{2})/i);
  return Buffer.concat(pieces.map((piece, at) => Buffer.from(piece, at % 2 ? 'hex' : 'utf8')));
}

function invalid(
  problem: string,
  hint = 'Write pkcs11:token=LABEL for a new key, or pkcs11:token=LABEL;object=KEY for one that exists.',
): PkilabError {
  return new PkilabError('invalidArgument', `The key store ${problem}.`, { hint });
}
