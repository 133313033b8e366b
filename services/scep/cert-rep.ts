import type { CertificateBundle } from '../../lib/pkix/cms/bundle.js';
import type { FailInfo } from '../../lib/pkix/scep/header.js';

/** What a CertRep says (RFC 8894 §3.3.2). */
export type CertRep = ({ status: 'SUCCESS' } & CertificateBundle) | { status: 'PENDING' } | Failure;

export interface Failure {
  status: 'FAILURE';
  failInfo: FailInfo;
  failInfoText: string;
}

const LONGEST_TEXT = 500;

export function failure(failInfo: FailInfo, text: string): Failure {
  return { status: 'FAILURE', failInfo, failInfoText: text.slice(0, LONGEST_TEXT) };
}
