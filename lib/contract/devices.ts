import { z } from 'zod';
import { REVOCATION_REASONS } from '../pkix/revocation-reasons.js';
import {
  CERTIFICATE_STATUSES,
  CONFIRMATIONS,
  ISSUANCE_PROTOCOLS,
  usability,
} from './certificates.js';
import { DeletionView, RENEWAL_TERM_NAMES, renewalTerms, SecretView } from './credentials.js';
import * as field from './fields.js';
import { JUNOS_CHOICE_NAMES, JunosChoices } from './junos-choices.js';
import { defineApi } from './operation.js';

export const DEVICE_STATES = [
  'unenrolled',
  'current',
  'due',
  'overdue',
  'expired',
  'revoked',
] as const;
export type DeviceState = (typeof DEVICE_STATES)[number];

export const VERDICTS = ['early', 'onTime', 'late', 'missed'] as const;
export type Verdict = (typeof VERDICTS)[number];

/** What shows that a device has taken a certificate, from least to most. */
export const EVIDENCE = ['issuedOnly', 'confirmed', 'inUse'] as const;
export type Evidence = (typeof EVIDENCE)[number];

export const PROBE_PROTOCOLS = ['ike', 'tls'] as const;
export type ProbeProtocol = (typeof PROBE_PROTOCOLS)[number];

const known = {
  evidence: z
    .enum(EVIDENCE)
    .describe(
      'What shows that the device took the certificate. issuedOnly: nothing. confirmed: its certConf, or a later request that it signed with it. inUse: a probe saw the device present it.',
    ),
  seenAt: field.time.optional().describe('When a probe first saw the device present it.'),
  warnings: z.array(z.string()).describe('The warnings of the exchange that delivered it.'),
};

export const RenewalView = field.message('Renewal', 'One renewal and how it was judged.', {
  at: field.time,
  verdict: z
    .enum(VERDICTS)
    .optional()
    .describe('Absent if the device has no trigger and renewed before expiry.'),
  dueAt: field.time.optional(),
  secondsFromDue: z
    .number()
    .optional()
    .describe('How long after its trigger it came. Negative if it came before.'),
  toleranceSeconds: z.number().optional(),
  percentLeft: z.number().describe("The share of the old certificate's lifetime that remained."),
  keyChanged: z.boolean(),
  failedAttempts: z.int().describe('How many attempts failed between the two certificates.'),
  protocol: z.enum(ISSUANCE_PROTOCOLS),
  serial: z.string(),
  previousSerial: z.string(),
  countedAt: field.time
    .optional()
    .describe('When it came to count, if it had to wait for a retry, a poll or a confirmation.'),
  ...known,
});
export type RenewalView = z.infer<typeof RenewalView>;

const DeviceCertificate = field.message('DeviceCertificate', "One of a device's certificates.", {
  authority: z.string(),
  serial: z.string(),
  status: z.enum(CERTIFICATE_STATUSES),
  issuedAt: field.time,
  notBefore: field.time,
  notAfter: field.time,
  revokedAt: field.time.optional(),
  dueAt: field.time.optional(),
  fault: z
    .string()
    .optional()
    .describe('The fault that spoiled it, or that spoiled or dropped every reply that carried it.'),
  ...usability,
  replyFault: z
    .string()
    .optional()
    .describe('The last fault that spoiled or dropped a reply with it. It stays after a retry.'),
  deliveredAt: field.time
    .optional()
    .describe(
      'When a sound reply carried it, or the device showed that it has it. Absent until then.',
    ),
  confirmation: z.enum(CONFIRMATIONS).optional().describe('For CMP: what became of its certConf.'),
  ...known,
});
export type DeviceCertificate = z.infer<typeof DeviceCertificate>;

const InUse = field.message('InUse', 'The certificate that a probe last saw a device present.', {
  serial: z.string(),
  seenAt: field.time,
  by: z.enum(PROBE_PROTOCOLS).describe('The protocol of that probe.'),
});
export type InUse = z.infer<typeof InUse>;

const address = field.address
  .optional()
  .describe(
    'Where probes reach it, as HOST or HOST:PORT. A status check from that IP address is taken to be its own.',
  );

const history = {
  renewalCount: z.int(),
  renewals: z.array(RenewalView).describe('Oldest first: the last 200, or in a list the last 10.'),
  certificates: z
    .array(DeviceCertificate)
    .describe('Oldest first: the last 201, or in a list the last 11.'),
};

export const DeviceView = field.message(
  'Device',
  'A subject with its alternative names, and the certificates that it has had.',
  {
    name: z.string(),
    authority: z.string(),
    subject: z.string(),
    dns: z.array(z.string()),
    email: z.array(z.string()),
    ip: z.array(z.string()),
    address,
    labels: z.record(z.string(), z.string()).describe('Text by key, such as its model or site.'),
    state: z.enum(DEVICE_STATES),
    disabled: z.boolean(),
    hasSecret: z.boolean(),
    credential: z.string().optional().describe('The credential whose terms it follows.'),
    ...renewalTerms,
    serial: z.string().optional().describe('The serial of its current certificate.'),
    inUse: InUse.optional(),
    notAfter: field.time.optional(),
    renewalDueAt: field.time.optional(),
    apparentTriggerPercent: z
      .int()
      .optional()
      .describe('If it has no trigger: the percentage that its renewals suggest.'),
    failedAttempts: z
      .int()
      .describe('How many attempts have failed since its current certificate.'),
    lastFailure: z.string().optional(),
    ...history,
    createdAt: field.time,
    secret: z.string().optional().describe('Present only in the reply that creates it.'),
    resetAt: field.time
      .optional()
      .describe('When it was last reset. Its renewals and certificates are those since then.'),
    beforeReset: field
      .message('EarlierRuns', 'What a device did before its last reset.', history)
      .optional()
      .describe('Absent in a list, and if it was never reset.'),
    junos: JunosChoices.optional(),
  },
);
export type DeviceView = z.infer<typeof DeviceView>;

const altNames = {
  dns: z.array(field.text).max(50).optional(),
  email: z.array(field.text).max(50).optional(),
  ip: z.array(field.text).max(50).optional(),
};

const one = z.strictObject({ name: field.name });

const mayRevoke = {
  name: field.name,
  revoke: z.boolean().optional().describe('Also revoke its valid and held certificates.'),
  reason: z
    .enum(REVOCATION_REASONS)
    .exclude(['removeFromCRL'])
    .optional()
    .describe(
      'Why they are revoked. cessationOfOperation unless given. A compromise also applies to those that are already revoked, and to its last one if that has expired.',
    ),
};

const RevokedDevice = field.message('RevokedDevice', 'A device, and what was just revoked of it.', {
  device: DeviceView,
  revoked: z.array(z.string()).describe('The serials of those certificates.'),
  warnings: z.array(z.string()),
});
export type RevokedDevice = z.infer<typeof RevokedDevice>;

export const devicesApi = defineApi('Devices', 'Devices and their renewals.', {
  createDevice: {
    summary: 'Create a device with a secret of its own, good for its own names only.',
    access: 'admin',
    route: 'POST /devices',
    creates: true,
    request: z.strictObject({
      name: field.name,
      authority: field.authorityName.optional().describe('The default authority unless given.'),
      subject: field.omissibleText.describe(
        'Its subject, in the order that the device sends it. A bare SN stands for the serial number in its first request. Without a subject, its name is its CN, and its alternative name too if none is given.',
      ),
      ...altNames,
      address,
      labels: field.labels.optional().describe('Text by key, such as its model or site.'),
      secret: field.secret.optional().describe('16 random letters and digits unless given.'),
      ...renewalTerms,
      junos: JunosChoices.optional(),
    }),
    response: DeviceView,
  },
  getDevice: {
    summary: 'Get a device with its renewals.',
    access: 'read',
    route: 'GET /devices/{name}',
    request: one,
    response: DeviceView,
  },
  getDeviceSecret: {
    summary: "Reveal a device's own secret.",
    access: 'admin',
    route: 'GET /devices/{name}/secret',
    request: one,
    response: SecretView,
  },
  listDevices: {
    summary: 'List devices by name.',
    access: 'read',
    route: 'GET /devices',
    request: z.strictObject({
      authority: field.authorityName.optional(),
      state: z.enum(DEVICE_STATES).optional(),
      name: field.text.optional().describe('Part of the name, in any case.'),
      failing: z.boolean().optional().describe('Only those whose last attempt was refused.'),
      labels: z
        .array(field.label)
        .min(1)
        .max(50)
        .optional()
        .describe('Only those that have all of these labels, each given as KEY=VALUE.'),
      ...field.pageRequest,
    }),
    response: z.strictObject({ devices: z.array(DeviceView), nextPageToken: field.nextPageToken }),
  },
  countDevices: {
    summary: 'Count devices by authority and state.',
    access: 'read',
    route: 'GET /device-counts',
    request: field.Empty,
    response: z.strictObject({
      counts: z.array(
        field.message('DeviceCount', "How many of an authority's devices are in one state.", {
          authority: z.string(),
          state: z.enum(DEVICE_STATES),
          count: z.int(),
        }),
      ),
    }),
  },
  updateDevice: {
    summary: 'Change or disable a device.',
    access: 'admin',
    route: 'PATCH /devices/{name}',
    request: z.strictObject({
      name: field.name,
      subject: field.text.optional(),
      ...altNames,
      address,
      labels: field.labels.optional().describe('Labels to set. Its others stay.'),
      removeLabels: z.array(field.labelKey).optional().describe('The keys of labels to remove.'),
      secret: field.secret.optional(),
      disabled: z.boolean().optional(),
      ...renewalTerms,
      junos: JunosChoices.optional().describe('Choices to set. Its others stay.'),
      clear: field.clearable(
        'dns',
        'email',
        'ip',
        ...RENEWAL_TERM_NAMES,
        'address',
        'labels',
        'junos',
        ...JUNOS_CHOICE_NAMES.map((name) => `junos.${name}` as const),
      ),
    }),
    response: DeviceView,
  },
  recordInUse: {
    summary: 'Record that a probe saw a device present one of its certificates.',
    access: 'admin',
    route: 'POST /devices/{name}/in-use',
    request: z.strictObject({
      name: field.name,
      certificate: field.bytes.describe('As DER. The device has proved that it holds the key.'),
      by: z.enum(PROBE_PROTOCOLS).describe('The protocol of the probe.'),
    }),
    response: DeviceView,
  },
  revokeDevice: {
    summary: "Revoke all of a device's valid and held certificates, and disable it.",
    access: 'admin',
    route: 'POST /devices/{name}/revoke',
    request: z.strictObject(mayRevoke).omit({ revoke: true }),
    response: RevokedDevice,
  },
  resetDevice: {
    summary: 'Start a new run, in which its next certificate is a first enrollment. History stays.',
    access: 'admin',
    route: 'POST /devices/{name}/reset',
    request: z.strictObject(mayRevoke),
    response: RevokedDevice,
  },
  describeDeviceDeletion: {
    summary:
      'Tell what deleting a device would do and what could still enroll, and change nothing.',
    access: 'read',
    route: 'GET /devices/{name}/deletion',
    request: z.strictObject(mayRevoke),
    response: DeletionView,
  },
  deleteDevice: {
    summary: 'Delete a device and its renewals. Its certificates stay, but can no longer renew.',
    access: 'admin',
    route: 'DELETE /devices/{name}',
    request: z.strictObject(mayRevoke),
    response: field.Empty,
  },
});
