import { equal, ok } from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Certificate } from '../../lib/pkix/certificate.js';
import { crlEntries, readCrlFile } from '../../lib/pkix/crl/reader.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { isSignedBy } from '../../lib/pkix/signatures.js';
import { median, milliseconds, timed, whole, withoutStall } from '../figures.js';
import { fetchOnce } from '../load/http.js';
import { slowestAnswerDuring } from '../load/ocsp.js';
import { run } from '../programs.js';
import type { Row } from '../row.js';
import { makeFileCa } from '../servers/file-ca.js';
import { filledSerial, fillStore } from '../servers/filling.js';
import { AUTHORITY, issueOne, responderOf, startPkilab } from '../servers/pkilab.js';
import { writeIndex } from '../servers/status-peers.js';

export const crl: Row = {
  name: 'crl',
  needs: ['openssl'],
  async measure(stage) {
    const count = stage.size(100_000, 20_000);
    const lab = await startPkilab(stage);
    await fillStore(lab, count, 'revoked');
    const responder = await responderOf(lab);
    const files = await makeFileCa(stage);
    const serials = Array.from({ length: count }, (_, index) => filledSerial(index + 1));
    writeIndex(files, serials, 'revoked');

    // One more revocation makes the next download issue a new CRL.
    let entries = count;
    const revokeOneMore = async () => {
      const serial = formatSerial((await issueOne(lab)).serial);
      await lab.api.revokeCertificate({ authority: AUTHORITY, serial });
      entries++;
    };
    const download = () => fetchOnce(lab.port, { path: `/crl/${AUTHORITY}.crl` });

    const rounds: { own: number; peer: number; slowestAnswer: number }[] = [];
    for (let round = 0; round <= stage.size(5, 2); round++) {
      await revokeOneMore();
      const own = await timed(download);
      checkCrl(own.result, responder.ca, entries);
      const peer = await timed(() =>
        run('openssl ca -config ca.cnf -gencrl -out crl', files.folder),
      );
      checkCrl(readFileSync(join(files.folder, 'crl')), files.ca, count);
      await revokeOneMore();
      const slowestAnswer = await slowestAnswerDuring(
        download(),
        responder,
        filledSerial(1),
        'revoked',
      );
      if (round > 0) rounds.push({ own: own.time, peer: peer.time, slowestAnswer });
    }

    const own = median(rounds.map((round) => round.own));
    const peer = median(rounds.map((round) => round.peer));
    const slowest = Math.max(...rounds.map((round) => round.slowestAnswer));
    return [
      {
        work: `A CRL of ${whole(count)} entries`,
        pkilab: milliseconds(own),
        beside: `openssl ca -gencrl: ${milliseconds(peer)}`,
        ratio: peer / own,
        target: { text: '1× or more', isMet: own <= peer },
      },
      withoutStall('The slowest OCSP answer meanwhile', slowest),
    ];
  },
};

function checkCrl(file: Buffer, ca: Certificate, entries: number): void {
  const list = readCrlFile(file);
  ok(isSignedBy(list, ca.publicKey), 'A CRL is not signed by the CA.');
  equal([...crlEntries(list)].length, entries);
}
