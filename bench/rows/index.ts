import type { Row } from '../row.js';
import { acme, est } from './acme-and-est.js';
import { crl } from './crl.js';
import { cmp, scep } from './enrollment.js';
import { fleet } from './fleet.js';
import { deviceImport } from './import.js';
import { memory } from './memory.js';
import { ocspEc, ocspEd25519, ocspMlDsa, ocspNoNonce, ocspRsa } from './ocsp.js';
import { ocspPkcs11 } from './pkcs11.js';
import { start } from './start.js';
import { store } from './store.js';
import { gateway, renewalSuite } from './suites.js';

export const ROWS: readonly Row[] = [
  ocspRsa,
  ocspEc,
  ocspEd25519,
  ocspMlDsa,
  ocspNoNonce,
  ocspPkcs11,
  scep,
  cmp,
  est,
  acme,
  crl,
  store,
  start,
  fleet,
  renewalSuite,
  gateway,
  deviceImport,
  memory,
];
