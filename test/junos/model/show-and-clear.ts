// The `show` and `clear` commands. The model keeps no security associations, so it shows none.
import { formatAltName, readAltNames } from '../../../lib/pkix/alt-names.js';
import type { Certificate } from '../../../lib/pkix/certificate.js';
import { fingerprint } from '../../../lib/pkix/digests.js';
import { formatName } from '../../../lib/pkix/names.js';
import { FLAG, type Command, type Commands } from './command.js';
import type { Device } from './device.js';
import { triggerTime } from './enrollment.js';
import { name, refuse } from './words.js';

const DETAIL = { brief: FLAG, detail: FLAG };

export function fingerprintLines({ subject, der }: Certificate) {
  return [
    `Subject: ${formatName(subject)}`,
    'Fingerprint:',
    `  ${fingerprint('sha1', der)} (sha1)`,
    `  ${fingerprint('md5', der)} (md5)`,
  ];
}

function certificateLines(identifier: string, certificate: Certificate) {
  return [
    `Certificate identifier: ${identifier}`,
    `Issuer: ${formatName(certificate.issuer)}`,
    ...fingerprintLines(certificate),
    `Alternate subject: ${readAltNames(certificate.altNames).map(formatAltName).join(', ')}`,
    `Not after: ${certificate.notAfter.toISOString()}`,
  ];
}

type Shelf = (device: Device) => Map<string, unknown> | Set<string>;

/** Shows the one that is named, or else all. */
function show(keyword: string, shelf: Shelf, lines): Command {
  return {
    takes: { [keyword]: name, ...DETAIL },
    run(device, given) {
      const names = given[keyword] ? [given[keyword]] : [...shelf(device).keys()];
      return names.flatMap((each) => lines(device, each, 'detail' in given)).join('\n');
    },
  };
}

/** Clearing what is not there is harmless, and asks nothing. */
function clear(keyword: string, shelf: Shelf, question?: string): Command {
  return {
    takes: { [keyword]: name, all: FLAG },
    run(device, given) {
      if (Object.keys(given).length !== 1) refuse(`give either ${keyword} or all`);
      const held = shelf(device);
      const names = [...held.keys()].filter((each) => given.all || each === given[keyword]);
      if (names.length === 0) return 'warning: there is nothing to clear';
      const onYes = () => {
        names.forEach((each) => held.delete(each));
        return `Cleared ${names.join(', ')}`;
      };
      return question ? { text: question, onYes } : onYes();
    },
  };
}

const certificates: Shelf = (device) => device.certificates;
const requests: Shelf = (device) => device.requests;
const cas: Shelf = (device) => device.cas;
const crls: Shelf = (device) => device.crls;

export const SHOW_AND_CLEAR: Commands = {
  'show security pki local-certificate': show(
    'certificate-id',
    certificates,
    (device, id, inDetail) => {
      const due = inDetail && triggerTime(device, id);
      const trigger = due ? [`Next trigger time: ${due.toISOString()}`] : [];
      return [...certificateLines(id, device.certificate(id)), ...trigger];
    },
  ),
  'show security pki ca-certificate': show('ca-profile', cas, (device, profile) =>
    certificateLines(profile, device.ca(profile).certificate),
  ),
  'show security pki certificate-request': show('certificate-id', requests, (device, id) =>
    device.requests.has(id) ? [`Certificate identifier: ${id}`] : refuse(`${id} has no request`),
  ),
  'show security pki crl': show('ca-profile', crls, (device, profile) => {
    device.profile(profile);
    return device.crls.has(profile) ? [`CA profile: ${profile}`] : [];
  }),
  'show security ike security-associations': { takes: DETAIL, run: () => '' },
  'show security ipsec security-associations': { takes: DETAIL, run: () => '' },

  'clear security pki local-certificate': clear('certificate-id', certificates),
  'clear security pki key-pair': clear('certificate-id', (device) => device.keys),
  'clear security pki certificate-request': clear('certificate-id', requests),
  'clear security pki crl': clear('ca-profile', crls),
  'clear security pki ca-certificate': clear(
    'ca-profile',
    cas,
    'Do you want to delete the CA certificate ? [yes,no] (no)',
  ),
  'clear security ike security-associations': { run: () => '' },
  'clear security ipsec security-associations': { run: () => '' },
};
