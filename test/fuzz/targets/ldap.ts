import { findCrlEntry, parseCrl } from '../../../lib/pkix/crl/reader.js';
import * as der from '../../../lib/pkix/der/writer.js';
import {
  ANY_OBJECT,
  bindBody,
  message,
  open,
  readReplies,
  searchBody,
  string,
} from '../../ldap/client.js';
import { PATIENCE } from '../connection.js';
import type { ProbeTarget } from '../target.js';

/** The campaign looks for it in the server's log. */
export const BIND_PASSWORD = 'bind-password-of-the-fuzzer';

const SERVER_FAILURES = [51, 52, 80];
const ATTRIBUTE = 'certificateRevocationList;binary';
const equals = (type: string, value: string) => der.tagged(3, string(type), string(value));
const FILTERS = [
  ANY_OBJECT,
  equals('objectclass', 'cRLDistributionPoint'),
  der.tagged(0, der.tagged(2, equals('cn', 'x')), der.tagged(1, ANY_OBJECT, equals('cn', 'y'))),
  der.tagged(4, string('objectClass'), der.sequence(der.text('pki', 0x80), der.text('CA', 0x82))),
];
const CONTROLS = der.tagged(0, der.sequence(string('2.16.840.1.113730.3.4.2'), der.TRUE));

export const ldap: ProbeTarget = {
  name: 'ldap',
  layers: { stream: 15, bind: 10, search: 20, filter: 10, dn: 10 },
  async probe({ cast, ldapPort, dice, layer, at }) {
    const bind = at('bind', bindBody('cn=reader', BIND_PASSWORD, dice.pick([2, 3])));
    const dn = at('dn', Buffer.from(`cn=${cast.authority},o=pkilab`));
    const search = at('search', searchBody(dn, [ATTRIBUTE], at('filter', dice.pick(FILTERS))));
    const messages = [
      ...(layer === 'bind' || dice.oneIn(2) ? [message(1, bind)] : []),
      message(2, search, dice.oneIn(4) ? CONTROLS : undefined),
    ];
    const socket = open(ldapPort).setTimeout(PATIENCE, () =>
      socket.destroy(new Error('The server hangs.')),
    );
    const reply = Buffer.concat(await socket.end(at('stream', Buffer.concat(messages))).toArray());

    const { codes, texts, values } = readReplies(reply);
    if (codes.some((code) => SERVER_FAILURES.includes(code)))
      throw new Error(`LDAP: ${texts.join(' ')}`);
    if (reply.includes(BIND_PASSWORD)) throw new Error('An LDAP reply has the bind password.');
    const isAsBuilt = layer === undefined || layer === 'filter' || layer === 'bind';
    for (const value of isAsBuilt ? values : []) {
      if (findCrlEntry(parseCrl(value), cast.revoked.certificate.serial)) continue;
      throw new Error('A CRL by LDAP lacks a revoked certificate.');
    }
    return values.length > 0 ? 'answered' : `result ${codes.at(-1) ?? 'none'}`;
  },
};
