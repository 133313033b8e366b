// GetCert and GetCRL, by which a client fetches what anybody may see.
import { PkilabError, toPkilabError } from '../../lib/base/errors.js';
import type { ScepAddressee } from '../../lib/contract/scep.js';
import { formatName, readName, type NameAttribute } from '../../lib/pkix/names.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import type { CertRep } from './cert-rep.js';
import type { ScepContext } from './context.js';
import { isServerTrouble } from './refusal.js';
import type { GetCertOrCrl } from './request.js';

const LONGEST_NAME_SHOWN = 300;

export async function fetchCertificate(
  context: ScepContext,
  addressee: ScepAddressee,
  request: GetCertOrCrl,
): Promise<CertRep> {
  const { issuer, certificate } = await lookUp(context, addressee, request);
  const serial = formatSerial(request.id.serial);
  if (!certificate) {
    throw new PkilabError('badCertificateId', `"${issuer}" never issued serial ${serial}.`, {
      hint: `See what it has issued with: pkilab cert list --ca ${issuer}`,
    });
  }
  context.exchange.succeed(`sent certificate ${serial}`, [certificate]);
  return { status: 'SUCCESS', certificates: [certificate], crls: [] };
}

/** Any serial number will do: clients send their own, their peer's or the CA's. */
export async function fetchCrl(
  context: ScepContext,
  addressee: ScepAddressee,
  request: GetCertOrCrl,
): Promise<CertRep> {
  const { issuer } = await lookUp(context, addressee, request);
  const { crl } = await context.ca.getCrl({ authority: issuer });
  context.exchange.succeed(`sent the CRL of ${issuer}`);
  return { status: 'SUCCESS', certificates: [], crls: [crl] };
}

async function lookUp({ ca }: ScepContext, { authority }: ScepAddressee, { id }: GetCertOrCrl) {
  const found = await ca.findScepCertificate({ authority, ...id }).catch((thrown: unknown) => {
    if (isServerTrouble(toPkilabError(thrown))) throw thrown;
    return undefined;
  });
  if (found?.issuer) return { ...found, issuer: found.issuer };
  throw new PkilabError(
    'badCertificateId',
    `The issuer asked for, ${describeIssuer(id.issuer)}, is not "${authority}" or its RA.`,
    {
      hint: "Ask at the URL of the certificate's own CA.",
    },
  );
}

/**
 * For the log, and never the reply. The bytes may be cut from somebody else's envelope. Splicing
 * cipher blocks leaves garbage between them, so only a name that is all plain text is shown.
 */
function describeIssuer(name: Buffer): string {
  try {
    const attributes = readName(name).flat();
    const isText = ({ label, value }: NameAttribute) =>
      !/^\d/.test(label) && !/^#|[\p{C}\ufffd]/u.test(value);
    if (attributes.every(isText)) return `"${formatName(name).slice(0, LONGEST_NAME_SHOWN)}"`;
  } catch {
    // Told below, in the same words.
  }
  return 'whose name is not plain text';
}
