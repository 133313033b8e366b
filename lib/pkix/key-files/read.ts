import { PkilabError } from '../../base/errors.js';
import { parseCertificate, type Certificate } from '../certificate.js';
import { readCertificateBundle } from '../cms/bundle.js';
import { decodePrefix } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { readInteger } from '../der/values.js';
import { readObjects, type FileObject } from '../files.js';
import type { PrivateKey } from '../key-kinds.js';
import { readPkcs12, type Pkcs12Content } from './pkcs12-reader.js';
import { decryptPemKey, decryptPrivateKey, readPrivateKey } from './private-keys.js';

export interface KeyMaterial {
  /** In the order found. */
  certificates: Certificate[];
  privateKeys: PrivateKey[];
}

/** Leaves out what such files often hold besides: EC parameters, a request, a CRL. */
const WANTED_LABELS = /(CERTIFICATE|PRIVATE KEY|CMS|PKCS ?#?(7|12).*)$/;
const JAVA_KEY_STORES = ['feedfeed', 'cececece'];
const PKCS12_VERSION = 3;

/**
 * The certificates and private keys in files as people have them: PEM, DER or bare base64 of
 * certificates, PKCS#7 bundles, PKCS#12, and PKCS#1, PKCS#8 or SEC1 keys, encrypted or not.
 */
export async function readKeyFiles(
  files: readonly (Buffer | string)[],
  password = '',
): Promise<KeyMaterial> {
  const material: KeyMaterial = { certificates: [], privateKeys: [] };
  for (const object of files.flatMap(wantedObjects)) {
    const { certificates = [], privateKeys = [] } = await readObject(object, password);
    material.certificates.push(...certificates.map(parseCertificate));
    material.privateKeys.push(...privateKeys);
  }
  return material;
}

function wantedObjects(file: Buffer | string): FileObject[] {
  if (typeof file !== 'string' && JAVA_KEY_STORES.includes(file.toString('hex', 0, 4))) {
    throw new PkilabError('malformed', "The file is a key store in Java's own format.", {
      hint: 'Convert it with: keytool -importkeystore -deststoretype pkcs12',
    });
  }
  const objects = readObjects(file);
  const wanted = objects.filter(({ label }) => label === undefined || WANTED_LABELS.test(label));
  if (wanted.length > 0) return wanted;
  const found = objects[0] ? `a ${objects[0].label} block` : 'no PEM, DER or base64';
  throw new PkilabError('malformed', `Expected certificates or a key and found ${found}.`, {
    hint: 'Give a PEM, DER, PKCS#7 or PKCS#12 file.',
  });
}

/** Goes by the first two fields, since DER has no label and PEM labels are often wrong. */
async function readObject(object: FileObject, password: string): Promise<Partial<Pkcs12Content>> {
  if (object.dekInfo) return { privateKeys: [decryptPemKey(object, password)] };
  // OpenSSL's TRUSTED CERTIFICATE has its trust settings after the certificate.
  const element = decodePrefix(object.der);
  const fields = element.fields('a certificate or a key');
  const first = fields.next('a first field');
  const second = fields.next('a second field');

  if (first.tag === Tag.oid) return readCertificateBundle(element.bytes);
  if (first.tag === Tag.sequence) {
    if (second.tag === Tag.sequence) return { certificates: [element.bytes] };
    return { privateKeys: [await decryptPrivateKey(element, password)] };
  }
  if (second.tag === Tag.integer) return { privateKeys: [readPrivateKey(element.bytes, 'pkcs1')] };
  if (second.tag !== Tag.sequence) return { privateKeys: [readPrivateKey(element.bytes, 'sec1')] };
  if (readInteger(first) === PKCS12_VERSION) return readPkcs12(element, password);
  return { privateKeys: [readPrivateKey(element.bytes, 'pkcs8')] };
}
