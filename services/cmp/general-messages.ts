import type { CmpInformation } from '../../lib/contract/cmp.js';
import {
  encodeInfoList,
  encodeKeyUpdateAnnouncement,
  encodeRootUpdate,
  infoName,
  InfoType,
  readWantedInfo,
  type Info,
} from '../../lib/pkix/cmp/information.js';
import type { Message } from '../../lib/pkix/cmp/message.js';
import * as der from '../../lib/pkix/der/writer.js';
import type { KeyUsage } from '../../lib/pkix/extensions.js';
import { KEY_KINDS } from '../../lib/pkix/key-kinds.js';
import type { Response } from './response.js';

/** The algorithms of the keys that are certified for one of these usages. */
function keyAlgorithmsFor(...wanted: KeyUsage[]): Buffer {
  const kinds = Object.values(KEY_KINDS).filter(({ usages }) =>
    usages.some((usage) => wanted.includes(usage)),
  );
  const curvesLast = [
    ...kinds.filter(({ curves }) => !curves),
    ...kinds.filter(({ curves }) => curves),
  ];
  const algorithms = curvesLast.flatMap(({ oid, curves }) => {
    // RFC 9480 §2.11: one entry for each curve.
    if (curves)
      return [...curves.keys()].map((curve) => der.sequence(der.oid(oid), der.oid(curve)));
    return der.sequence(der.oid(oid), oid === KEY_KINDS.rsa.oid && der.NULL);
  });
  return der.sequence(...algorithms);
}

export function generalResponse({ content }: Message, known: CmpInformation): Response {
  const answers: Info[] = [];
  const unsupported: Buffer[] = [];
  for (const type of new Set(readWantedInfo(content).map((info) => info.type))) {
    const answer = answerTo(type, known);
    if (answer) answers.push(answer);
    else unsupported.push(der.oid(type));
  }
  if (unsupported.length > 0) {
    answers.push({ type: InfoType.unsupportedOIDs, value: der.sequence(...unsupported) });
  }
  const summary = `sent ${answers.map(infoName).join(', ')}`;
  return { type: 'genp', content: encodeInfoList(answers), summary };
}

/** An answer with no value means that there is nothing to tell (RFC 9483 §4.3). */
function answerTo(type: string, { chain, crl, rootUpdate }: CmpInformation): Info | undefined {
  switch (type) {
    case InfoType.caCerts:
      return { type, value: der.sequence(...chain) };
    case InfoType.signKeyPairTypes:
      return { type, value: keyAlgorithmsFor('digitalSignature') };
    case InfoType.encKeyPairTypes:
      return { type, value: keyAlgorithmsFor('keyEncipherment', 'keyAgreement') };
    case InfoType.currentCRL:
      return { type, value: crl };
    case InfoType.caKeyUpdateInfo:
      return { type, value: rootUpdate && encodeKeyUpdateAnnouncement(rootUpdate) };
    // Clients written before RFC 9480 was final, OpenSSL 3.0 among them, ask by the answer's type.
    case InfoType.rootCaKeyUpdate:
    case InfoType.rootCaCert:
      return { type: InfoType.rootCaKeyUpdate, value: rootUpdate && encodeRootUpdate(rootUpdate) };
    default:
      return undefined;
  }
}
