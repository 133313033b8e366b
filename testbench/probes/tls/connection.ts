// One TLS connection, from the handshake to the server's first word, and what was seen of it.
import { once } from 'node:events';
import { connect as connectTcp, isIP, type Socket } from 'node:net';
import {
  connect,
  createSecureContext,
  type DetailedPeerCertificate,
  type SecureContext,
  type TLSSocket,
} from 'node:tls';
import { formatAddress } from '../../../lib/base/address.js';
import { messageOf, PkilabError } from '../../../lib/base/errors.js';
import { certificatePem } from '../../../lib/pkix/pem.js';
import { unknownKeyOf } from '../../../lib/tls/unknown-keys.js';
import type { AttemptPlan, Presented } from '../attempt.js';

export const TLS_PORT = 443;

/** How long a server that need not speak HTTP is given to speak, before it is asked to close. */
const GRACE = 200;
const MOST_BYTES_READ = 4096;

export interface TlsPlan extends AttemptPlan {
  /** The name for SNI. The address's host unless given, if that is a name. */
  serverName?: string;
}

export interface Transcript {
  ip: string;
  /** How far it got. `agreed` means that a version and a cipher were. */
  stage: 'connecting' | 'connected' | 'agreed' | 'established';
  /** `closedInTurn` is the server's answer to our own closing. */
  ending: 'spoke' | 'closed' | 'closedInTurn' | 'silent' | NodeJS.ErrnoException;
  /** What it said after the handshake. */
  speech: Buffer;
  /** It chose HTTP by ALPN, and so owes an answer. */
  speaksHttp: boolean;
  /** It sent a session ticket, which in TLS 1.3 follows its check of our certificate. */
  hasSentTicket: boolean;
  hasAskedForCertificate: boolean;
  hasSentCertificate: boolean;
  peerCertificates: Buffer[];
  negotiated: Record<string, string>;
}

export async function converse(plan: TlsPlan, offersHttp: boolean): Promise<Transcript> {
  const { host, port = TLS_PORT } = plan.address;
  const secureContext = contextFor(plan.presented);
  const transcript: Transcript = {
    ip: host,
    stage: 'connecting',
    ending: 'silent',
    speech: Buffer.alloc(0),
    speaksHttp: false,
    hasSentTicket: false,
    hasAskedForCertificate: false,
    hasSentCertificate: false,
    peerCertificates: [],
    negotiated: {},
  };
  const timeUp = new AbortController();
  const deadline = setTimeout(() => timeUp.abort(), plan.timeout);
  const signal = AbortSignal.any([timeUp.signal, plan.signal ?? timeUp.signal]);
  const tcp = connectTcp({ host, port });
  try {
    await once(tcp, 'connect', { signal });
    transcript.ip = tcp.remoteAddress ?? host;
    transcript.stage = 'connected';
    const socket = connect({
      socket: tcp,
      secureContext,
      servername: plan.serverName ?? (isIP(host) ? undefined : host),
      ALPNProtocols: offersHttp ? ['http/1.1'] : undefined,
      // The chain is judged afterwards, against the lab's CAs. The signature is checked here.
      rejectUnauthorized: false,
    });
    await listen(socket, tcp, plan, transcript, signal);
  } catch (error) {
    if (!signal.aborted) transcript.ending = error as NodeJS.ErrnoException;
  } finally {
    clearTimeout(deadline);
    tcp.destroy();
  }
  plan.signal?.throwIfAborted();
  return transcript;
}

/** Old versions and weak keys are allowed, since it is the server's choices that are under test. */
function contextFor({ certificate, chain, key }: Presented): SecureContext {
  try {
    // Node would load it, and then end the connection as if the server had refused.
    const unknown = chain.map(unknownKeyOf).find(Boolean);
    if (unknown) throw new Error(`a CA in its chain has an ${unknown} key`);
    return createSecureContext({
      cert: [certificate, ...chain].map(certificatePem).join(''),
      key: key.export({ type: 'pkcs8', format: 'pem' }),
      // Spares loading the public roots, which have no say here.
      ca: [],
      minVersion: 'TLSv1',
      ciphers: 'ALL:!aNULL:!eNULL:!PSK:!SRP:@SECLEVEL=0',
    });
  } catch (error) {
    throw new PkilabError(
      'invalidArgument',
      `The TLS library cannot load this certificate, so it cannot be offered: ${messageOf(error)}.`,
      { hint: 'Present it over IKE, where pkilab sends the bytes as they are.', cause: error },
    );
  }
}

/**
 * A finished handshake proves little. In TLS 1.3 the server judges our certificate only after it,
 * and nginx finishes any handshake and refuses the first request. So one is sent.
 */
function listen(
  socket: TLSSocket,
  tcp: Socket,
  { address, presented, serverName }: TlsPlan,
  transcript: Transcript,
  signal: AbortSignal,
): Promise<void> {
  let helloBytes = 0;
  let grace: NodeJS.Timeout | undefined;

  // Node tells neither whether a certificate was asked for nor whether it went. The algorithms
  // of a CertificateRequest show the one, and the size of what was written shows the other.
  function noteCertificateUse(): void {
    const wasLarge = tcp.bytesWritten - helloBytes > presented.certificate.length;
    const listsAlgorithms = !['TLSv1', 'TLSv1.1'].includes(transcript.negotiated.version ?? '');
    if (!socket.destroyed) {
      transcript.hasAskedForCertificate ||= listsAlgorithms
        ? socket.getSharedSigalgs().length > 0
        : wasLarge;
    }
    const isUnasked = transcript.stage === 'established' && !transcript.hasAskedForCertificate;
    transcript.hasSentCertificate = wasLarge && !isUnasked;
  }

  socket.once('keylog', () => {
    transcript.stage = 'agreed';
    helloBytes = tcp.bytesWritten;
  });
  socket.on('session', () => (transcript.hasSentTicket = true));
  socket.once('secureConnect', () => {
    transcript.stage = 'established';
    transcript.speaksHttp = socket.alpnProtocol === 'http/1.1';
    transcript.peerCertificates = chainOf(socket);
    transcript.negotiated = {
      version: socket.getProtocol() ?? '',
      cipher: socket.getCipher().standardName,
    };
    noteCertificateUse();
    const host = serverName ?? formatAddress({ port: TLS_PORT, ...address });
    socket.write(`GET / HTTP/1.1\r\nHost: ${host}\r\nConnection: close\r\n\r\n`);
    if (!transcript.speaksHttp) grace = setTimeout(() => socket.end(), GRACE);
  });

  return new Promise((resolve) => {
    function end(ending: Transcript['ending']): void {
      socket
        .off('end', onEnd)
        .off('error', end)
        .on('error', () => undefined);
      signal.removeEventListener('abort', onAbort);
      clearTimeout(grace);
      noteCertificateUse();
      transcript.ending = transcript.speech.length > 0 ? 'spoke' : ending;
      socket.destroy();
      resolve();
    }
    const onEnd = () => end(grace && socket.writableEnded ? 'closedInTurn' : 'closed');
    const onAbort = () => end('silent');
    socket.on('end', onEnd).on('error', end);
    signal.addEventListener('abort', onAbort);
    socket.on('data', (chunk: Buffer) => {
      transcript.speech = Buffer.concat([transcript.speech, chunk]);
      // Only the body of a 400 tells whether it is about the certificate.
      const needsBody = /^HTTP\/1\.\d 400/.test(transcript.speech.toString('latin1', 0, 12));
      if (!needsBody || transcript.speech.length > MOST_BYTES_READ) end('spoke');
    });
  });
}

function chainOf(socket: TLSSocket): Buffer[] {
  const chain: Buffer[] = [];
  let next: DetailedPeerCertificate | undefined = socket.getPeerCertificate(true);
  // A root is its own issuer.
  while (next?.raw && !chain.includes(next.raw)) {
    chain.push(next.raw);
    next = next.issuerCertificate;
  }
  return chain;
}
