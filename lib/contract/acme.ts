import { z } from 'zod';
import { isDuration, MINUTE, parseDuration } from '../base/duration.js';
import { LAYERS } from '../base/errors.js';
import { canonicalNetwork } from '../base/network.js';
import { ACME } from '../protocols/acme.js';
import { Delivery } from './enrollment.js';
import { extraPaths } from './extra-paths.js';
import { arrival, FaultView } from './faults.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

const network = z
  .string()
  .max(100)
  .refine(
    (text) => canonicalNetwork(text) !== undefined,
    'must be an IP address, or a network such as 192.0.2.0/24',
  );

export const AcmeSettings = field.message('AcmeSettings', "An authority's ACME settings.", {
  enabled: z.boolean().optional().describe('Serve ACME. It is off unless given.'),
  networks: z
    .array(network)
    .max(200)
    .optional()
    .describe(
      'The only networks to which the server connects to validate a name. None unless given.',
    ),
  httpPort: z
    .int32()
    .min(1)
    .max(65535)
    .optional()
    .describe('The port at which devices answer the http-01 challenge. 80 unless given.'),
  validationTimeout: field.duration
    .refine((text) => !isDuration(text) || parseDuration(text) > 0, 'must be longer than 0s')
    .refine((text) => !isDuration(text) || parseDuration(text) <= 2 * MINUTE, 'must be at most 2m')
    .optional()
    .describe('How long the validation of one name may take. 10s unless given.'),
  requireBinding: z
    .boolean()
    .optional()
    .describe('Serve only accounts that are bound to a credential or a device.'),
  alwaysValidate: z
    .boolean()
    .optional()
    .describe(
      'Make bound accounts answer the challenge too, although their secret authorizes them.',
    ),
  pollInterval: field.duration
    .optional()
    .describe('How long a client that waits for approval is told to pause. 5s unless given.'),
  extraPaths: extraPaths(ACME).optional().describe('More paths at which the directory is served.'),
});

/** Each is the segment of its path that follows the authority's name. */
export const ACME_RESOURCES = [
  'directory',
  'new-nonce',
  'new-account',
  'account',
  'orders',
  'key-change',
  'new-order',
  'order',
  'authorization',
  'challenge',
  'finalize',
  'certificate',
  'revoke-cert',
  'renewal-info',
] as const;
export type AcmeResource = (typeof ACME_RESOURCES)[number];

export const AcmeRequest = z.strictObject({
  authority: field.text.optional().describe("The authority that the URL's path names."),
  resource: z.enum(ACME_RESOURCES),
  id: field.text.optional().describe('Of the account, the order or the certificate.'),
  index: z.int32().min(0).optional().describe("Which of the order's authorizations."),
  origin: field.text.optional().describe('The scheme, host and port that the client used.'),
  source: field.text.describe("The device's address."),
  path: arrival.path,
  message: field.bytes.describe('The JWS. It is empty for a resource that takes GET.'),
  delivery: Delivery.optional().describe(
    'Given when the call is made again after an interruption.',
  ),
});
export type AcmeRequest = z.infer<typeof AcmeRequest>;

const AcmeRefusal = field.message('AcmeRefusal', 'Why something has failed.', {
  code: z.string(),
  layer: z.enum(LAYERS),
  message: z.string(),
  hint: z.string().optional(),
});
export type AcmeRefusal = z.infer<typeof AcmeRefusal>;

const AcmeAccount = field.message('AcmeAccount', 'An account (RFC 8555 §7.1.2).', {
  id: z.string(),
  status: z.enum(['valid', 'deactivated']),
  contact: z.array(z.string()),
  boundTo: z.string().optional().describe('The name of its credential or device.'),
});
export type AcmeAccount = z.infer<typeof AcmeAccount>;

const AcmeChallenge = field.message('AcmeChallenge', 'An http-01 challenge (RFC 8555 §8.3).', {
  status: z.enum(['pending', 'processing', 'valid', 'invalid']),
  token: z.string(),
  validated: field.time.optional(),
  error: AcmeRefusal.optional(),
  trail: z.array(z.string()).describe('Where the server connected, for the exchange log.'),
});
export type AcmeChallenge = z.infer<typeof AcmeChallenge>;

const AcmeAuthorization = field.message('AcmeAuthorization', 'One name of an order.', {
  type: z.enum(['dns', 'ip']),
  value: z.string(),
  status: z.enum(['pending', 'valid', 'invalid', 'deactivated', 'expired']),
  challenge: AcmeChallenge.optional().describe("Absent if the account's binding authorizes it."),
});
export type AcmeAuthorization = z.infer<typeof AcmeAuthorization>;

const AcmeOrder = field.message('AcmeOrder', 'An order (RFC 8555 §7.1.3).', {
  id: z.string(),
  status: z.enum(['pending', 'ready', 'processing', 'valid', 'invalid']),
  expires: field.time,
  authorizations: z.array(AcmeAuthorization),
  replaces: z.string().optional(),
  error: AcmeRefusal.optional(),
  requestId: z.string().optional().describe('The request that waits for approval.'),
});
export type AcmeOrder = z.infer<typeof AcmeOrder>;

const AcmeWindow = field.message('AcmeWindow', 'When to renew (RFC 9773 §4.2).', {
  start: field.time,
  end: field.time,
});

/** What came of acting on a request. Which fields are set depends on the resource. */
const result = {
  refusal: AcmeRefusal.optional(),
  requiresBinding: z.boolean().optional(),
  account: AcmeAccount.optional(),
  isNew: z.boolean().optional().describe('The account or the order has just been made.'),
  orderIds: z.array(z.string()).optional(),
  order: AcmeOrder.optional(),
  chain: z.array(field.bytes).optional().describe('The certificate, and then its CAs.'),
  window: AcmeWindow.optional(),
  serial: z.string().optional().describe('Of the certificate concerned.'),
  retryAfter: z.int32().optional().describe('Seconds until the client should ask again.'),
  device: z.string().optional(),
  warnings: z.array(z.string()).optional(),
  fault: FaultView.optional().describe('The fault that the CA has acted out.'),
};
export type AcmeResult = z.infer<z.ZodObject<typeof result>>;

export const AcmeOutcome = field.message('AcmeOutcome', 'What the reply to a request must say.', {
  authority: z.string().optional(),
  baseUrl: z.string().describe("What the URLs of the authority's resources begin with."),
  nonce: z.string(),
  interruption: FaultView.optional().describe(
    'A fault for the front end to act out. Nothing has been done yet, and the nonce is not spent.',
  ),
  ...result,
});
export type AcmeOutcome = z.infer<typeof AcmeOutcome>;

export const acmeApi = defineApi('Acme', 'What the ACME front end needs of the CA.', {
  actOnAcmeRequest: {
    summary: "Check a request's signature and nonce, and act on it.",
    access: ['acme'],
    request: AcmeRequest,
    response: AcmeOutcome,
  },
});
