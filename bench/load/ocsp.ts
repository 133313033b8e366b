import { equal, match, ok } from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Certificate } from '../../lib/pkix/certificate.js';
import { certIdFor } from '../../lib/pkix/ocsp/cert-id.js';
import { randomNonce } from '../../lib/pkix/ocsp/nonce.js';
import { encodeOcspRequest } from '../../lib/pkix/ocsp/request.js';
import { parseOcspResponse } from '../../lib/pkix/ocsp/response-reader.js';
import { certificatePem } from '../../lib/pkix/pem.js';
import { isSignedBy } from '../../lib/pkix/signatures.js';
import { timed } from '../figures.js';
import { run } from '../programs.js';
import type { Stage } from '../stage.js';
import type { Turn } from '../turns.js';
import { CLIENTS } from './crowd.js';
import { fetchOnce, withConnection, type HttpRequest } from './http.js';

const REQUEST_TYPE = 'application/ocsp-request';
/** An ECDSA signature varies in length. An error response is hundreds of bytes shorter. */
const SIZE_TOLERANCE = 4;

export interface Responder {
  port: number;
  path: string;
  ca: Certificate;
  /** The OpenSSL that can verify its answers, if not the usual one. */
  openssl?: string;
}

export interface Question {
  serial: Buffer;
  hasNonce: boolean;
}

export function ocspRequest(
  { ca, path }: Omit<Responder, 'port'>,
  { serial, hasNonce }: Question,
): Required<HttpRequest> {
  const bytes = encodeOcspRequest([certIdFor(ca, serial)], hasNonce ? randomNonce(16) : undefined);
  return { path, body: { type: REQUEST_TYPE, bytes } };
}

/** The status in a reply that the CA has signed. */
export function statusIn(reply: Buffer, ca: Certificate, serial: Buffer): string {
  const response = parseOcspResponse(reply);
  ok(response.status === 'successful', `An OCSP reply is ${response.status}.`);
  ok(isSignedBy(response, ca.publicKey), 'An OCSP reply is not signed by the CA.');
  const [answer] = response.answers;
  ok(answer?.certId.serial.equals(serial) === true, 'An OCSP reply is about another certificate.');
  return answer.status;
}

/**
 * One request, sent over and over by `ab`. OpenSSL verifies one more reply to it, and the replies
 * that `ab` got must have had that one's size.
 */
export function sameQuestion(
  stage: Stage,
  responder: Responder,
  question: Question & { count: number; keepAlive: boolean },
): Turn {
  const { count, keepAlive, serial } = question;
  const folder = stage.newFolder('ab');
  const request = ocspRequest(responder, question);
  writeFileSync(join(folder, 'request'), request.body.bytes);
  writeFileSync(join(folder, 'ca.pem'), certificatePem(responder.ca.der));
  const url = `http://127.0.0.1:${responder.port}${responder.path}`;
  const load = `-c ${CLIENTS} -n ${count}${keepAlive ? ' -k' : ''}`;
  let report = '';
  const reported = (label: string) =>
    Number(new RegExp(`${label}: +(\\d+)`).exec(report)?.[1] ?? 0);
  return {
    async run() {
      report = await run(`ab -q -l -S -d ${load} -p request -T ${REQUEST_TYPE} ${url}`, folder);
      return count;
    },
    async check() {
      const reply = await fetchOnce(responder.port, request);
      writeFileSync(join(folder, 'reply'), reply);
      // It exits 0 on a missing nonce, so what it says must be all that it says.
      const verdict = await run(
        'openssl ocsp -reqin request -respin reply -CAfile ca.pem',
        folder,
        responder.openssl,
      );
      match(verdict, /^Response verify OK\s*$/);
      equal(statusIn(reply, responder.ca, serial), 'good');
      equal(reported('Complete requests'), count);
      equal(reported('Failed requests') + reported('Non-2xx responses'), 0, report);
      const meanSize = reported('HTML transferred') / count;
      const tolerance = responder.ca.publicKey.type === 'ec' ? SIZE_TOLERANCE : 0;
      ok(Math.abs(meanSize - reply.length) <= tolerance, 'Some replies were not answers.');
    },
  };
}

/** A request for each question, over connections that are kept alive. Every reply is verified. */
export function manyQuestions(responder: Responder, questions: readonly Question[]): Turn {
  const queue = questions
    .map((each) => ({ ...each, request: ocspRequest(responder, each) }))
    .values();
  const answered: { serial: Buffer; reply: Buffer }[] = [];
  const client = () =>
    withConnection(responder.port, async (connection) => {
      for (const { serial, request } of queue) {
        answered.push({ serial, reply: await connection.fetch(request) });
      }
    });
  return {
    async run() {
      await Promise.all(Array.from({ length: CLIENTS }, client));
      return answered.length;
    },
    check() {
      for (const { serial, reply } of answered)
        equal(statusIn(reply, responder.ca, serial), 'good');
    },
  };
}

/** In milliseconds. One client asks over and over, for as long as the work lasts. */
export async function slowestAnswerDuring(
  work: Promise<unknown>,
  responder: Responder,
  serial: Buffer,
  status: string,
): Promise<number> {
  const request = ocspRequest(responder, { serial, hasNonce: true });
  let isOver = false;
  let slowest = 0;
  const asking = withConnection(responder.port, async (connection) => {
    while (!isOver) {
      const { time, result } = await timed(() => connection.fetch(request));
      equal(statusIn(result, responder.ca, serial), status);
      slowest = Math.max(slowest, time);
    }
  });
  await Promise.all([asking, work.finally(() => (isOver = true))]);
  return slowest;
}
