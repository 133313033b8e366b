// Names for the object identifiers that SCEP, CMP, OCSP, certificates and CRLs commonly hold.
import { InfoType } from '../../lib/pkix/cmp/information.js';
import { CIPHERS } from '../../lib/pkix/cms/ciphers.js';
import { CmsAttribute } from '../../lib/pkix/cms/signed-attributes.js';
import { CrlExtensionOid } from '../../lib/pkix/crl/extensions.js';
import { DIGESTS } from '../../lib/pkix/digests.js';
import { AccessMethod, EXTENDED_KEY_USAGES, ExtensionOid } from '../../lib/pkix/extensions.js';

/** By the arc above, and then by the last number. */
const BY_ARC: Record<string, Record<number, string>> = {
  '0.9.2342.19200300.100.1': { 1: 'userId', 25: 'domainComponent' },
  '1.2.840.10040.4': { 1: 'dsa', 3: 'dsa-with-sha1' },
  '1.2.840.10045.2': { 1: 'ecPublicKey' },
  '1.2.840.10045.3.1': { 7: 'P-256' },
  '1.2.840.10045.4': { 1: 'ecdsa-with-SHA1' },
  '1.2.840.10045.4.3': {
    1: 'ecdsa-with-SHA224',
    2: 'ecdsa-with-SHA256',
    3: 'ecdsa-with-SHA384',
    4: 'ecdsa-with-SHA512',
  },
  '1.2.840.113533.7.66': { 13: 'passwordBasedMac' },
  '1.2.840.113549.1.1': {
    1: 'rsaEncryption',
    4: 'md5WithRSAEncryption',
    5: 'sha1WithRSAEncryption',
    7: 'RSAES-OAEP',
    8: 'mgf1',
    10: 'RSASSA-PSS',
    11: 'sha256WithRSAEncryption',
    12: 'sha384WithRSAEncryption',
    13: 'sha512WithRSAEncryption',
    14: 'sha224WithRSAEncryption',
  },
  '1.2.840.113549.1.5': { 12: 'PBKDF2', 14: 'PBMAC1' },
  '1.2.840.113549.1.7': { 1: 'data', 2: 'signedData', 3: 'envelopedData' },
  '1.2.840.113549.1.9': {
    1: 'emailAddress',
    2: 'unstructuredName',
    7: 'challengePassword',
    8: 'unstructuredAddress',
    14: 'extensionRequest',
    15: 'smimeCapabilities',
  },
  '1.2.840.113549.2': {
    7: 'hmacWithSHA1',
    9: 'hmacWithSHA256',
    10: 'hmacWithSHA384',
    11: 'hmacWithSHA512',
  },
  '1.3.6.1.5.5.7.5.1': { 5: 'oldCertID' },
  '1.3.6.1.5.5.7.24': { 1: 'failInfoText' },
  '1.3.6.1.5.5.7.48.1': { 1: 'ocspBasic', 2: 'ocspNonce', 4: 'ocspAcceptableResponses' },
  '1.3.6.1.5.5.8.1': { 1: 'hmac-md5', 2: 'hmac-sha1' },
  '1.3.36.3.3.2.8.1.1': { 7: 'brainpoolP256r1', 11: 'brainpoolP384r1', 13: 'brainpoolP512r1' },
  '1.3.101': { 112: 'Ed25519', 113: 'Ed448' },
  '1.3.132.0': { 34: 'P-384', 35: 'P-521' },
  '2.5.4': {
    3: 'commonName',
    4: 'surname',
    5: 'serialNumber',
    6: 'countryName',
    7: 'localityName',
    8: 'stateOrProvinceName',
    9: 'streetAddress',
    10: 'organizationName',
    11: 'organizationalUnitName',
  },
  '2.5.29': { 20: 'crlNumber', 33: 'policyMappings', 54: 'inhibitAnyPolicy' },
  '2.5.29.32': { 0: 'anyPolicy' },
  '2.16.840.1.101.3.4.3': {
    2: 'dsa-with-sha256',
    17: 'ML-DSA-44',
    18: 'ML-DSA-65',
    19: 'ML-DSA-87',
  },
  '2.16.840.1.113733.1.9': {
    2: 'messageType',
    3: 'pkiStatus',
    4: 'failInfo',
    5: 'senderNonce',
    6: 'recipientNonce',
    7: 'transactionID',
  },
};

const BY_NAME = {
  ...AccessMethod,
  ...CmsAttribute,
  ...CrlExtensionOid,
  ...EXTENDED_KEY_USAGES,
  ...ExtensionOid,
  ...InfoType,
};

export const OID_NAMES: ReadonlyMap<string, string> = new Map([
  ...Object.entries(BY_NAME).map(([name, oid]) => [oid, name] as const),
  ...Object.values({ ...DIGESTS, ...CIPHERS }).map(({ oid, label }) => [oid, label] as const),
  ...Object.entries(BY_ARC).flatMap(([arc, names]) =>
    Object.entries(names).map(([last, name]) => [`${arc}.${last}`, name] as const),
  ),
]);
