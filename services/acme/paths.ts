import { ACME_RESOURCES, type AcmeRequest, type AcmeResource } from '../../lib/contract/acme.js';

export type Target = Pick<AcmeRequest, 'authority' | 'resource' | 'id' | 'index'>;

const OWN_ID = /^\/(?<id>[0-9a-f]{32})$/;
const PART_OF_ORDER = /^\/(?<id>[0-9a-f]{32})\/(?<index>\d{1,3})$/;
const NOTHING = /^\/?$/;

/** What follows the resource's name in its path. */
const TAILS: Partial<Record<AcmeResource, RegExp>> = {
  account: OWN_ID,
  orders: OWN_ID,
  order: OWN_ID,
  finalize: OWN_ID,
  certificate: OWN_ID,
  authorization: PART_OF_ORDER,
  challenge: PART_OF_ORDER,
  'renewal-info': /^\/(?<id>[^/]{1,200})$/,
};

/** These take GET. Every other resource takes only a signed POST (RFC 8555 §6.3). */
export const OPEN_RESOURCES: readonly AcmeResource[] = ['directory', 'new-nonce', 'renewal-info'];

/** Undefined for a path that is not ACME's. */
export function readPath(path: string): Target | undefined {
  if (!path.startsWith('/acme/')) return undefined;
  if (/^\/acme\/directory\/?$/.test(path)) return { resource: 'directory' };
  const [, authority, name, rest = ''] = /^\/acme\/([\w-]{1,64})\/([\w-]+)(.*)$/.exec(path) ?? [];
  const resource = ACME_RESOURCES.find((each) => each === name);
  const tail = resource && (TAILS[resource] ?? NOTHING).exec(rest);
  if (!tail) return undefined;
  const { id, index } = tail.groups ?? {};
  return { authority, resource, id, index: index === undefined ? undefined : Number(index) };
}

export function urlOf(
  baseUrl: string,
  resource: AcmeResource,
  ...tail: (string | number)[]
): string {
  return [baseUrl, resource, ...tail].join('/');
}
