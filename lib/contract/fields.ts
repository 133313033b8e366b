// The field types that messages are made of. A schema has no defaults, transforms, unions or
// nulls, so that it maps onto protobuf one to one.
import { z } from 'zod';
import { canonicalIp, isAddress } from '../base/address.js';
import { isDuration, parseDuration } from '../base/duration.js';
import { splitLabel } from '../base/labels.js';
import { isOid } from '../pkix/der/writer.js';
import { byProtocol } from '../protocols/index.js';

/** A message with a name of its own in the proto files and OpenAPI. */
export function message<Shape extends z.ZodRawShape>(
  id: string,
  description: string,
  shape: Shape,
): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape).meta({ id, description });
}

export const Empty = message('Empty', 'No fields.', {});

/** Protobuf `bytes`; base64 in JSON. */
export const bytes = z.custom<Buffer>((value) => Buffer.isBuffer(value), 'expected bytes');

/** Postgres cannot store a NUL or half a surrogate pair. */
export const text = z
  .string()
  .max(4096)
  .regex(/^[^\0\p{Cs}]*$/u, 'must not contain a NUL or a broken character');

/**
 * Optional text that gRPC has as a plain string, which is absent when it is empty. It is for a field
 * that was released as required: `optional` would change its type in generated code.
 */
export const omissibleText = text.optional();

/** Alternative names of one type, for a key that the server generates. */
export const altNames = z.array(text).max(100).optional();

/**
 * The content of a file as text: PEM, base64 or a terminal paste. One ML-DSA-87 certificate with
 * OpenSSL's text takes 35 KiB.
 */
export const fileText = z.string().max(1024 * 1024);

export const time = z.iso.datetime({ offset: true, error: 'must be an RFC 3339 time' });

export const duration = z.string().refine(isDuration, 'must be a duration such as 90s, 12h or 30d');

export const lifetime = duration.refine(
  (value) => !isDuration(value) || parseDuration(value) >= 1000,
  'must be at least 1s',
);

/** Setting `normalize` keeps zod from calling `URL.canParse`. `parseHttpUrl` says why it must not. */
// eslint-disable-next-line no-restricted-properties
export const url = z.url({ normalize: false });

export const address = z
  .string()
  .max(300)
  .refine(isAddress, 'must be an IP address or a host name, with :PORT if it needs one');

export const ipAddress = z
  .string()
  .max(100)
  .refine((text) => canonicalIp(text) !== undefined, 'must be an IPv4 or IPv6 address');

export const oid = z.string().refine(isOid, 'must be an object identifier such as 2.5.29.32.0');

export const authorityName = z
  .string()
  .regex(/^[A-Za-z0-9_-]{1,32}$/, 'must be 1 to 32 letters, digits, "-" or "_"');

/** The name of a device, credential, profile or token. */
export const name = z
  .string()
  .regex(
    /^[A-Za-z0-9][A-Za-z0-9._@-]{0,127}$/,
    'must be up to 128 letters, digits, ".", "_", "@" or "-", starting with a letter or digit',
  );

const LABEL_KEY_FORM = 'up to 63 letters, digits, ".", "_" or "-", starting with a letter or digit';

export const labelKey = z
  .string()
  .regex(/^[\p{L}\p{N}][\p{L}\p{M}\p{N}._-]{0,62}$/u, `must be ${LABEL_KEY_FORM}`);

/** No more than a cell of a spreadsheet can hold and give back. */
const labelValue = text.regex(
  /^(?!\s)(?:[^\p{Cc}]|[\t\n])+(?<!\s)$/u,
  'must be text with no space at either end, and no control character',
);

export const labels = z.record(labelKey, labelValue, {
  error: ({ code }) =>
    code === 'invalid_key' ? `must have a key of ${LABEL_KEY_FORM}` : undefined,
});

/** One label, to choose devices by. */
export const label = z.string().refine((written) => {
  const [key, value] = splitLabel(written);
  return labelKey.safeParse(key).success && labelValue.safeParse(value).success;
}, `must be KEY=VALUE, such as model=srx345, with a key of ${LABEL_KEY_FORM}`);

export const secret = z
  .string()
  .regex(
    /^[^\p{Cc}\p{Cs}]{1,255}$/u,
    'must be 1 to 255 characters, none of them a control character',
  );

export const serial = z
  .string()
  .max(200)
  .describe('The serial number in hex; case, colons and leading zeros do not matter.');

export const triggerPercent = z
  .int()
  .min(1)
  .max(99)
  .describe('The percentage of the lifetime that remains when the device renews, as in Junos.');

export const pageRequest = {
  pageSize: z
    .int()
    .min(1)
    .max(1000)
    .optional()
    .describe('The most items to return in one page; 100 unless given.'),
  pageToken: text
    .optional()
    .describe('To get the next page, give the nextPageToken of the previous one.'),
};

export const nextPageToken = z
  .string()
  .describe('Give it as pageToken to get the next page. It is empty on the last page.');

/** Protobuf has no null, so an update lists the fields to unset. REST also takes `null`. */
export function clearable<const Field extends string>(
  ...fields: [Field, ...Field[]]
): z.ZodOptional<z.ZodArray<z.ZodEnum<{ [Name in Field]: Name }>>> {
  return z.array(z.enum(fields)).optional().describe('Fields to unset.');
}

export const Fingerprints = message(
  'Fingerprints',
  'The digests of a certificate, in lower-case hex with colons, as Junos shows them.',
  {
    sha256: z.string(),
    sha1: z.string(),
    md5: z.string(),
  },
);

/** The fields of an authority's URLs. */
export const authorityUrls = {
  ...byProtocol(({ needsTls, settings }) => {
    if ('enabled' in settings) return z.string().describe('Empty until it is enabled.');
    return needsTls ? z.string().describe('Empty while HTTPS is off.') : z.string();
  }),
  certificate: z
    .string()
    .describe("The URL from which the authority's own certificate can be downloaded."),
};
