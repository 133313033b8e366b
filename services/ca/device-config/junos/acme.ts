// What differs when an SRX enrolls by ACME. It has no secret to give and no subject to ask for: it
// answers a challenge for its DNS name on port 80.
import { isInNetworks } from '../../../../lib/base/network.js';
import type { JunosStep } from '../../../../lib/contract/junos.js';
import { readAltNames, unquoted } from '../../../../lib/pkix/alt-names.js';
import { formatName } from '../../../../lib/pkix/names.js';
import type { Authority } from '../../../../lib/store/catalog.js';
import type { Ca } from '../../context.js';
import { isPlainSubject } from '../../protocols/acme/names.js';
import { chainOf, hasLink } from '../chains.js';
import type { Enrollee } from '../enrollees.js';
import type { JunosDevice, Plan } from './plan.js';
import { ACME_SINCE, needRelease } from './release.js';
import { operate } from './steps.js';
import { cannotCarry, junosName, word } from './words.js';

const HTTP_PORT = 80;

export const ACME_NOTES = [
  'The SRX opens TCP port 80 for the challenge by itself, in the default routing instance. J-Web must not listen there.',
  'Junos adds an automatic renewal of its own, 25 days before expiry. The next step replaces it.',
];

export function accountKeyId({ certificateId }: Plan): string {
  return junosName(`${certificateId}-acme`);
}

export function accountKeyStep(plan: Plan): JunosStep {
  needRelease(plan.choices.release, ACME_SINCE, 'ACME', 'Choose another protocol.');
  const line = `request security pki generate-key-pair acme-key-id ${accountKeyId(plan)} type rsa size 2048`;
  return operate('Generate the key of the ACME account', [line], {
    afterwards: 'wait for the prompt. If it says that the key exists already, go on.',
  });
}

/** The end of the command that enrolls. The email address is only the account's contact. */
export function acmeWords(plan: Plan): string[] {
  const domain = domainOf(plan.device);
  const own = plan.device.altNames.map(unquoted).find(({ type }) => type === 'email');
  return [
    `acme-key-id ${accountKeyId(plan)}`,
    `domain-names ${word(domain, 'the domain name')}`,
    `email ${word(own?.value ?? `admin@${domain}`, 'the email address')}`,
    'letsencrypt-enrollment no terms-of-service agree',
  ];
}

/** The DNS name to order. The lab knows the order for the device's only if its subject repeats that. */
function domainOf({ name, subject, altNames, isExample }: JunosDevice): string {
  const domains = altNames
    .filter(({ type, value }) => type === 'dns' && !value.startsWith('*'))
    .map(({ value }) => value.toLowerCase());
  const [first] = domains;
  if (first === undefined) {
    throw cannotCarry(
      'ACME needs a DNS name, and the device has none',
      `Add one with: pkilab device update ${name} --dns NAME`,
    );
  }
  const domain = domains.find(
    (value) => isExample ?? isPlainSubject(subject, [{ type: 'dns', value }]),
  );
  if (domain !== undefined) return domain;
  throw cannotCarry(
    `ACME validates only a DNS name, and the subject is "${formatName(subject)}"`,
    `Run "pkilab device update ${name} --subject CN=${first}", or choose another protocol.`,
  );
}

export function acmeWarnings(ca: Ca, issuer: Authority, enrollee: Enrollee): string[] {
  const { name } = issuer;
  const { enabled, networks, httpPort, requireBinding } = issuer.settings.acme;
  const address = enrollee.device?.addressIp;
  const update = `pkilab ca update ${name}`;
  const warnings = [
    !enabled && `ACME is off for ${name}. Turn it on with: ${update} --acme-enabled`,
    networks.length === 0 &&
      `${name} may connect nowhere to validate a name. Give it the SRX's network: ${update} --acme-networks NETWORK`,
    networks.length > 0 &&
      address &&
      !isInNetworks(address, networks) &&
      `The device's address ${address} is outside the networks in which ${name} validates: ${networks.join(', ')}.`,
    httpPort !== HTTP_PORT &&
      `${name} fetches challenges from port ${httpPort}, and an SRX answers on port ${HTTP_PORT}.`,
    requireBinding &&
      `${name} serves only bound accounts, and Junos has no external account binding.`,
    !enrollee.device &&
      Object.keys(enrollee.terms).length > 0 &&
      "Junos cannot bind its account to a credential, so the credential's terms do not apply. Add the device instead.",
    readAltNames(enrollee.device?.altNames).length > 1 &&
      "The certificate gets one DNS name, and none of the device's other names.",
    transportWarning(ca, issuer, enrollee),
  ];
  return warnings.filter((warning) => typeof warning === 'string');
}

function transportWarning(
  { tlsUrl }: Ca,
  issuer: Authority,
  { catalog }: Enrollee,
): string | false {
  if (tlsUrl === undefined) {
    return 'Juniper does not say whether an SRX takes an ACME directory over plain HTTP. For HTTPS, start the server with --tls-port.';
  }
  const usual = catalog.authorities.find(({ isDefault, certificate }) => isDefault && certificate);
  const own = chainOf(catalog, issuer);
  if (!usual || chainOf(catalog, usual).some((link) => hasLink(own, link))) return false;
  return `The SRX must also trust the HTTPS port's certificate, which is from ${usual.name} unless you gave your own. These lines do not load that CA.`;
}
