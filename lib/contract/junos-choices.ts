// What a user may choose of a device's configuration. A device stores these, and a call may override them.
import ipaddr from 'ipaddr.js';
import { z } from 'zod';
import * as field from './fields.js';

/** The keys that both an SRX can generate and a default profile certifies. */
export const JUNOS_KEYS = [
  'rsa-1024',
  'rsa-2048',
  'rsa-4096',
  'dsa-1024',
  'dsa-2048',
  'ec-p256',
  'ec-p384',
  'ec-p521',
] as const;
export type JunosKey = (typeof JUNOS_KEYS)[number];

/** As Junos names them in its commands. */
export const JUNOS_PROTOCOLS = ['scep', 'cmpv2', 'acme'] as const;
export type JunosProtocol = (typeof JUNOS_PROTOCOLS)[number];

export const MOST_POLICY_OIDS = 5;
export const MOST_TRUSTED_CAS = 20;

const shortName = z
  .string()
  .regex(/^\w[\w-]{0,31}$/, 'must be 1 to 32 letters, digits, "-" or "_", not starting with "-"');

/** The name of something that the device has already, such as a zone or an interface. */
const existingName = z
  .string()
  .regex(/^\w[\w./:-]{0,127}$/, 'must be a Junos name, with no space or quotation mark');

/** Junos keeps the units of st0 from 16000 on for high availability. */
const unit = z.int().min(0).max(15_999);

export const enrollmentChoices = {
  protocol: z
    .enum(JUNOS_PROTOCOLS)
    .optional()
    .describe(
      "How to enroll; the device's last protocol unless given, or else scep if it can work.",
    ),
  revocation: z
    .enum(['crl', 'ocsp', 'none'])
    .optional()
    .describe('How the device checks revocation; crl unless given.'),
  key: z
    .enum(JUNOS_KEYS, `must be a key that Junos can generate: ${JUNOS_KEYS.join(', ')}`)
    .optional()
    .describe(
      "The kind of key to generate; the device's current kind unless given, or else rsa-2048.",
    ),
  newKey: z.boolean().optional().describe('Generate a new key pair at each renewal.'),
};

export const profileChoices = {
  certificateId: shortName
    .optional()
    .describe("The certificate-id; made from the device's name unless given."),
  caProfile: shortName
    .optional()
    .describe("The issuing CA's ca-profile; made from the authority's name unless given."),
  routingInstance: existingName.optional().describe('The routing instance that reaches the CA.'),
  sourceAddress: field.ipAddress.optional().describe('The address from which to reach the CA.'),
  proxyProfile: existingName.optional().describe('The proxy profile through which to reach it.'),
  retry: z
    .int()
    .min(0)
    .max(1080)
    .optional()
    .describe('How many times to poll a pending request; 120 unless given.'),
  retryInterval: z
    .int()
    .min(0)
    .max(3600)
    .optional()
    .describe('The seconds between polls; 10 unless given.'),
  refreshInterval: z
    .int()
    .min(0)
    .max(8784)
    .optional()
    .describe('The hours between downloads of a CRL; at its nextUpdate unless given.'),
  secondOcspUrl: field.url
    .max(500)
    .optional()
    .describe("A responder to ask if the lab's does not answer."),
  fallbackCrl: z.boolean().optional().describe('Use the CRL if no OCSP responder answers.'),
  nonce: z
    .boolean()
    .optional()
    .describe('Send a nonce with OCSP, as Junos does unless --no-nonce is given.'),
  release: z
    .string()
    .regex(/^\d\d\.\d([A-Za-z][\w.-]{0,20})?$/, 'must be a Junos release such as 21.4 or 23.4R2-S3')
    .optional()
    .describe('The Junos release, so that nothing is printed that it lacks.'),
};

/** Who is at the other end. A device is one of a pair, or a spoke, or a hub. */
export const topologyChoices = {
  peer: field.name.optional().describe('The device at the other end of a site-to-site tunnel.'),
  hub: field.name.optional().describe('The device of which this one is a spoke.'),
  spokes: z
    .array(field.name)
    .min(1)
    .max(1000)
    .optional()
    .describe('The devices of which this one is the hub; those that name it as hub unless given.'),
  match: field.text
    .optional()
    .describe(
      'For a hub, the subjects to let in, as wildcard:OU=Branch or container:OU=Branch,O=Example; what its spokes share unless given.',
    ),
  identity: z
    .enum(['hostname', 'email', 'ip', 'dn'])
    .optional()
    .describe('For a pair, the name by which it identifies itself; hostname if it has one.'),
  peerAddress: field.address
    .optional()
    .describe("Where its peer or hub is; that device's address or IP name unless given."),
  trust: z
    .array(field.authorityName)
    .min(1)
    .max(MOST_TRUSTED_CAS)
    .optional()
    .describe("The authorities to trust in IKE; its peers' chains unless given."),
  policyOids: z
    .array(field.oid)
    .min(1)
    .max(MOST_POLICY_OIDS)
    .optional()
    .describe("Policies of which a peer's chain must carry one."),
  tunnelName: shortName
    .optional()
    .describe("The name of the tunnel's policy, gateway and VPN; pkilab-vpn unless given."),
};

const interfaceChoices = {
  externalInterface: existingName.optional().describe('The interface for IKE, such as ge-0/0/0.0.'),
  zone: existingName.optional().describe('The security zone of that interface.'),
  tunnelUnit: unit.optional().describe('A free unit of st0, for the tunnel.'),
  tunnelAddress: z
    .string()
    .refine(
      (text) => ipaddr.IPv4.isValidCIDRFourPartDecimal(text),
      'must be an IPv4 address with its prefix length, such as 10.255.0.1/24',
    )
    .optional()
    .describe('The address of that unit, with its prefix length. A hub and its spokes need one.'),
  probeUnit: unit.optional().describe("Another free unit of st0, for the probe's gateway."),
};

export const junosChoices = {
  ...enrollmentChoices,
  ...profileChoices,
  ...topologyChoices,
  ...interfaceChoices,
};

export const JunosChoices = field.message(
  'JunosChoices',
  "Choices for a device's printed configuration. They change nothing in how the CA treats it.",
  junosChoices,
);
export type JunosChoices = z.infer<typeof JunosChoices>;
export type JunosChoiceName = keyof JunosChoices;

export const JUNOS_CHOICE_NAMES = JunosChoices.keyof().options;

/** `changes` laid over `base`. A place in one kind of topology ends the place in another. */
export function overlayChoices(base: JunosChoices, changes: JunosChoices): JunosChoices {
  const replaced: JunosChoiceName[] = [];
  if (changes.peer ?? changes.hub) replaced.push('peer', 'hub', 'spokes', 'match');
  if (changes.spokes ?? changes.match) replaced.push('peer', 'hub');
  if ((changes.peer ?? changes.hub ?? base.peer ?? base.hub) !== (base.peer ?? base.hub)) {
    replaced.push('peerAddress');
  }
  const entries = JUNOS_CHOICE_NAMES.map((name) => [
    name,
    changes[name] ?? (replaced.includes(name) ? undefined : base[name]),
  ]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined)) as JunosChoices;
}
