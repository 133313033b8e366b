import type { CmpInformation } from '../../../../lib/contract/cmp.js';
import { parseCertificate } from '../../../../lib/pkix/certificate.js';
import { InfoType, readWantedInfo, type Info } from '../../../../lib/pkix/cmp/information.js';
import type { Authority, Catalog } from '../../../../lib/store/catalog.js';
import { change, type Ca } from '../../context.js';
import { authenticateSigner } from '../../enrollment/certificates.js';
import { currentCrl } from '../../revocation/crl/current.js';
import { rootOf, updateOfRoot } from '../../authorities/root-links.js';
import type { CheckedMessage } from './ticket.js';

const ROOT_QUESTIONS: readonly string[] = [
  InfoType.rootCaCert,
  InfoType.rootCaKeyUpdate,
  InfoType.caKeyUpdateInfo,
];

export async function inform(ca: Ca, checked: CheckedMessage): Promise<CmpInformation> {
  const { message, authorityId, sender } = checked;
  const catalog = await ca.catalog();
  const authority = catalog.authorityById(authorityId);
  if (sender.kind === 'own') {
    await change(ca, 'cmp', (each) => authenticateSigner(each, authority, sender.certificate));
  }

  const wanted = readWantedInfo(message.content);
  const wantsCrl = wanted.some(({ type }) => type === InfoType.currentCRL);
  const rootQuestion = wanted.find(({ type }) => ROOT_QUESTIONS.includes(type));
  const root = rootQuestion && (rootNamedIn(catalog, rootQuestion) ?? rootOf(catalog, authority));
  return {
    chain: catalog.chain(catalog.issuerFor(authority)),
    crl: wantsCrl ? await currentCrl(ca, authority) : undefined,
    rootUpdate: root && (await updateOfRoot(ca, catalog, root)),
  };
}

/** RFC 9483 §4.3.2: the client may send the root that it has. */
function rootNamedIn({ authorities }: Catalog, { type, value }: Info): Authority | undefined {
  if (type !== InfoType.rootCaCert || !value) return undefined;
  const { publicKey } = parseCertificate(value);
  return authorities.find(
    ({ purpose, certificate }) => purpose === 'issuing' && certificate?.publicKey.equals(publicKey),
  );
}
