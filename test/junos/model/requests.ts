// The commands under `request security pki`.
import { encodeAltNames } from '../../../lib/pkix/alt-names.js';
import { signCertificateRequest } from '../../../lib/pkix/certificate-request.js';
import { parseCertificate, type Certificate } from '../../../lib/pkix/certificate.js';
import { readCertificateBundle } from '../../../lib/pkix/cms/bundle.js';
import { readCrlFile } from '../../../lib/pkix/crl/reader.js';
import { decodePrefix } from '../../../lib/pkix/der/reader.js';
import { Tag } from '../../../lib/pkix/der/tags.js';
import { readBasicConstraints } from '../../../lib/pkix/extensions.js';
import { readObjects } from '../../../lib/pkix/files.js';
import { readKeyFiles } from '../../../lib/pkix/key-files/read.js';
import { generatePrivateKey, PublicKey } from '../../../lib/pkix/keys.js';
import { parseNameText } from '../../../lib/pkix/name-text.js';
import { toPem } from '../../../lib/pkix/pem.js';
import { readServerCertificates } from '../../../lib/pkix/scep/client.js';
import { isSignedBy, softwareSigner } from '../../../lib/pkix/signatures.js';
import { requestedExtensions } from '../../../simulator/enrollment/client.js';
import { wholePath } from './chain.js';
import { FLAG, type Commands } from './command.js';
import type { Device, LoadedCa } from './device.js';
import { getCaCert, prepare, prepareAcme, type Order } from './enrollment.js';
import { encodeSubject } from './names.js';
import { checkPath } from './revocation.js';
import { fingerprintLines } from './show-and-clear.js';
import * as is from './words.js';
import { needRelease, refuse } from './words.js';

const ID = { 'certificate-id': is.name };
const PROFILE = { 'ca-profile': is.name };
const FILE = { filename: is.path };
const ALT_NAMES = {
  'domain-name': is.hostName,
  email: is.email,
  'ip-address': is.ipv4,
  'ipv6-address': is.ipv6,
};
const SCEP_ALGORITHMS = {
  'scep-digest-algorithm': is.oneOf('md5 sha1'),
  'scep-encryption-algorithm': is.oneOf('des des3'),
};
const RE_ENROLL = { ...PROFILE, 're-generate-keypair': FLAG };

/** By the prefix of a key's label. The first digest is the default. */
const KEYS = {
  'rsa-': { type: 'rsa', size: is.oneOf('512 1024 2048 4096'), digests: ['sha-1', 'sha-256'] },
  'dsa-': { type: 'dsa', size: is.oneOf('1024 2048 4096'), digests: ['sha-1'] },
  'ec-p': {
    type: 'ecdsa',
    size: is.oneOf('256 384', { 521: '19.1' }),
    digests: ['sha-256', 'sha-384'],
  },
};

function namesFrom(device: Device, given) {
  const types = { 'domain-name': 'dns', email: 'email', 'ip-address': 'ip', 'ipv6-address': 'ip' };
  const names = Object.entries(types).map(([keyword, type]) => ({ type, value: given[keyword] }));
  return {
    subject: encodeSubject(given.subject, device.serialNumber),
    altNames: encodeAltNames(names.filter(({ value }) => value)),
  };
}

/** The simulator signs the request and the SCEP message with one digest. */
function scepSettings(given) {
  return {
    secret: given['challenge-password'],
    digest: given['scep-digest-algorithm'] ?? given.digest?.replace('-', ''),
    cipher: given['scep-encryption-algorithm'] ?? 'des3',
  };
}

/** The command returns at once, and the certificate comes later. */
function start(device: Device, order: Order) {
  if (device.enrollments.has(order.id))
    refuse(`certificate-id ${order.id} is still being enrolled`);
  device.enrollments.set(order.id, prepare(device, order));
  return '';
}

function enroll(device: Device, protocol: string, given, settings) {
  const { 'certificate-id': id, 'ca-profile': profile } = given;
  device.needUnused(id);
  return start(device, { protocol, id, profile, names: namesFrom(device, given), settings });
}

/** Without a ca-profile it uses the one that holds the issuer. */
function reEnroll(device: Device, protocol: string, given, settings) {
  const id = given['certificate-id'];
  const certificate = device.certificate(id);
  const holders = device
    .trustedCas()
    .filter((ca) => isSignedBy(certificate, ca.certificate.publicKey));
  if (!given['ca-profile'] && holders.length !== 1) {
    refuse(`ca-profile is needed, since ${holders.length} profiles hold the issuer`);
  }
  const profile = given['ca-profile'] ?? holders[0].profile;
  return start(device, { protocol, id, profile, newKey: 're-generate-keypair' in given, settings });
}

function needEmptyProfile(device: Device, profile: string) {
  device.profile(profile);
  if (device.cas.has(profile)) refuse(`the CA certificate of ${profile} already exists`);
}

function offerCa(device: Device, profile: string, ca: LoadedCa, shown: Certificate[]) {
  const question = 'Do you want to load this CA certificate ? [yes,no] (no)';
  return {
    text: [...shown.flatMap(fingerprintLines), question].join('\n'),
    onYes() {
      device.cas.set(profile, ca);
      return `CA certificate for profile ${profile} loaded successfully`;
    },
  };
}

const firstFields = (der: Buffer) => decodePrefix(der).children();
const isPkcs7 = (der: Buffer) => firstFields(der)[0]?.tag === Tag.oid;

/** PKCS#12 begins with a version and a ContentInfo. PKCS#8 has its key in a third field. */
function isPkcs12(der: Buffer) {
  const [first, second, third] = firstFields(der);
  return (
    first?.tag === Tag.integer && second?.tag === Tag.sequence && third?.tag !== Tag.octetString
  );
}

function readFile(device: Device, name: string, { passphrase = '', mayBePkcs7 = false } = {}) {
  const file = device.file(name);
  for (const { der } of readObjects(file).filter(({ dekInfo }) => !dekInfo)) {
    if (isPkcs12(der)) refuse(`${name} is PKCS#12, which Junos cannot load`);
    if (isPkcs7(der) && !mayBePkcs7) refuse(`${name} is PKCS#7, and not PEM or DER`);
  }
  return readKeyFiles([file], passphrase);
}

/** What Junos does with several certificates in one file is not documented. */
async function onlyCertificate(device: Device, name: string, options?) {
  const { certificates } = await readFile(device, name, options);
  if (certificates.length !== 1) refuse(`${name} holds ${certificates.length} certificates`);
  return certificates[0];
}

export const REQUESTS: Commands = {
  'request security pki generate-key-pair': {
    takes: { ...ID, 'acme-key-id': is.name, type: is.oneOf('rsa dsa ecdsa'), size: is.text },
    async run(device, given) {
      const { 'acme-key-id': accountId, type = 'rsa', size = '2048' } = given;
      const id = accountId ?? given['certificate-id'] ?? refuse('certificate-id is missing');
      if (accountId) needRelease('acme-key-id', '22.4', device.release);
      const shelf = accountId ? device.accountKeys : device.keys;
      const [prefix, kind] = Object.entries(KEYS).find(([, each]) => each.type === type)!;
      kind.size(size, device.release);
      if (shelf.has(id)) refuse(`the key pair ${id} already exists`);
      device.needUnused(id);
      shelf.set(id, await generatePrivateKey(prefix + size));
      return `Generated key pair ${id}, key size ${size} bits`;
    },
  },

  'request security pki generate-certificate-request': {
    needs: { ...ID, subject: is.text },
    takes: { ...ALT_NAMES, ...FILE, digest: is.text },
    async run(device, given) {
      const { 'certificate-id': id, filename } = given;
      const key = device.key(id);
      const { type, digests } = KEYS[PublicKey.of(key).kind.labelPrefix];
      const { digest = digests[0] } = given;
      if (!digests.includes(digest)) refuse(`a key of type ${type} does not sign with ${digest}`);
      if (device.requests.has(id)) refuse(`the certificate request ${id} already exists`);
      const names = namesFrom(device, given);
      const content = { subject: names.subject, extensions: requestedExtensions(names) };
      const der = await signCertificateRequest(
        content,
        softwareSigner(key),
        digest.replace('-', ''),
      );
      const pem = toPem('CERTIFICATE REQUEST', der);
      device.requests.add(id);
      if (filename) device.files.set(filename, pem);
      return `Generated certificate request\n${pem}`;
    },
  },

  'request security pki ca-certificate enroll': {
    needs: PROFILE,
    async run(device, { 'ca-profile': profile }) {
      needEmptyProfile(device, profile);
      const reply = await getCaCert(device, profile);
      const all = isPkcs7(reply) ? readCertificateBundle(reply).certificates : [reply];
      const certificate = readServerCertificates(reply).ca;
      return offerCa(device, profile, { certificate, reply }, all.map(parseCertificate));
    },
  },

  'request security pki ca-certificate load': {
    needs: { ...PROFILE, ...FILE },
    async run(device, { 'ca-profile': profile, filename }) {
      needEmptyProfile(device, profile);
      const certificate = await onlyCertificate(device, filename, { mayBePkcs7: true });
      if (!readBasicConstraints(certificate.extensions).isCa) refuse(`${filename} is not a CA`);
      return offerCa(device, profile, { certificate }, [certificate]);
    },
  },

  'request security pki ca-certificate verify': {
    needs: PROFILE,
    async run(device, { 'ca-profile': profile }) {
      device.profile(profile);
      await checkPath(device, wholePath(device, device.ca(profile).certificate));
      return `CA certificate ${profile} verified successfully`;
    },
  },

  'request security pki crl load': {
    needs: { ...PROFILE, ...FILE },
    run(device, { 'ca-profile': profile, filename }) {
      const crl = readCrlFile(device.file(filename));
      if (!isSignedBy(crl, device.ca(profile).certificate.publicKey)) {
        refuse(`the CA of ${profile} did not sign ${filename}`);
      }
      device.crls.set(profile, crl);
      return `CRL for CA profile ${profile} loaded successfully`;
    },
  },

  'request security pki local-certificate enroll scep': {
    needs: { ...ID, ...PROFILE, 'challenge-password': is.text, subject: is.text },
    takes: { ...ALT_NAMES, ...SCEP_ALGORITHMS, digest: is.oneOf('sha-1 sha-256') },
    run(device, given) {
      if (!given['domain-name'] && !given.email && !given['ip-address']) {
        refuse('SCEP needs a domain-name, an email or an ip-address');
      }
      return enroll(device, 'scep', given, scepSettings(given));
    },
  },

  'request security pki local-certificate enroll cmpv2': {
    needs: { ...ID, ...PROFILE, 'ca-reference': is.text, 'ca-secret': is.text, subject: is.text },
    takes: { ...ALT_NAMES, 'ca-dn': is.text },
    run(device, given) {
      const { 'ca-reference': reference, 'ca-secret': secret, 'ca-dn': caDn } = given;
      const recipient = caDn ? { caDn: parseNameText(caDn) } : {};
      return enroll(device, 'cmpv2', given, { reference, secret, ...recipient });
    },
  },

  'request security pki local-certificate enroll acme': {
    needs: {
      ...ID,
      ...PROFILE,
      'acme-key-id': is.name,
      'domain-names': is.hostName,
      email: is.email,
      'letsencrypt-enrollment': is.oneOf('yes no'),
    },
    takes: { 'terms-of-service': is.oneOf('agree') },
    run(device, given) {
      const { 'certificate-id': id, 'ca-profile': profile, 'domain-names': domain } = given;
      device.needUnused(id);
      const order = { id, profile, domain, accountKey: given['acme-key-id'] };
      device.enrollments.set(id, prepareAcme(device, order));
      return '';
    },
  },

  'request security pki local-certificate re-enroll scep': {
    needs: { ...ID, 'challenge-password': is.text },
    takes: { ...RE_ENROLL, ...SCEP_ALGORITHMS },
    run: (device, given) => reEnroll(device, 'scep', given, scepSettings(given)),
  },

  'request security pki local-certificate re-enroll cmpv2': {
    needs: ID,
    takes: RE_ENROLL,
    run: (device, given) => reEnroll(device, 'cmpv2', given, {}),
  },

  'request security pki local-certificate load': {
    needs: { ...ID, ...FILE },
    takes: { key: is.path, passphrase: is.text },
    async run(device, { 'certificate-id': id, filename, key: keyFile, passphrase }) {
      device.needUnused(id);
      if (keyFile && device.keys.has(id)) refuse(`the key pair ${id} already exists`);
      const certificate = await onlyCertificate(device, filename, { passphrase });
      const [key] = keyFile
        ? (await readFile(device, keyFile, { passphrase })).privateKeys
        : [device.key(id)];
      if (!key) refuse(`${keyFile} holds no key`);
      if (!PublicKey.of(key).equals(certificate.publicKey)) {
        refuse(`the certificate in ${filename} is for another key`);
      }
      return device.install(id, certificate, key);
    },
  },

  'request security pki local-certificate verify': {
    needs: ID,
    async run(device, { 'certificate-id': id }) {
      await checkPath(device, wholePath(device, device.certificate(id)));
      return `Local certificate ${id} verification success`;
    },
  },
};
