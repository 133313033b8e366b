// GetCert and GetCRL, by which a client fetches what anybody may see.
import { PkilabError, toPkilabError } from '../../lib/base/errors.js';
import type { ScepAddressee } from '../../lib/contract/scep.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import type { CertRep } from './cert-rep.js';
import type { ScepContext } from './context.js';
import { isServerTrouble } from './refusal.js';
import type { GetCertOrCrl } from './request.js';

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

/** A name that is not ours is never repeated: it may be cut from somebody else's envelope. */
async function lookUp({ ca }: ScepContext, { authority }: ScepAddressee, { id }: GetCertOrCrl) {
  const found = await ca.findScepCertificate({ authority, ...id }).catch((thrown: unknown) => {
    if (isServerTrouble(toPkilabError(thrown))) throw thrown;
    return undefined;
  });
  if (found?.issuer) return { ...found, issuer: found.issuer };
  throw new PkilabError('badCertificateId', `The issuer asked for is not "${authority}".`, {
    hint: "Ask at the URL of the certificate's own CA.",
  });
}
