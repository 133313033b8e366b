import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { MINUTE } from '../base/duration.js';
import { messageOf, PkilabError } from '../base/errors.js';
import { parseHttpUrl } from '../base/urls.js';
import type { CaClient } from '../contract/index.js';
import { clientOver } from './binding.js';
import {
  bearer,
  checkPlaintextAllowed,
  readServerCa,
  UNTRUSTED_SERVER_HINT,
  WRONG_NAME_HINT,
  type ConnectionOptions,
} from './connection.js';
import { restBinding, type HttpTransport } from './rest-binding.js';

export interface RestClientOptions extends ConnectionOptions {
  /** The admin port's URL. */
  server: string;
}

/** This is longer than any call takes, and longer than the gap between a stream's heartbeats. */
const LONGEST_SILENCE = 2 * MINUTE;

export function restClient(options: RestClientOptions): CaClient {
  const server = parseServer(options.server);
  return clientOver(restBinding(server.origin, nodeTransport(server, options)));
}

function parseServer(text: string): URL {
  const server = parseHttpUrl(text);
  if (server) return server;
  throw new PkilabError('invalidArgument', `"${text}" is not the URL of a server.`, {
    hint: 'Write it as http://127.0.0.1:8081 or https://ca.example.net:8081.',
  });
}

function nodeTransport(server: URL, options: RestClientOptions): HttpTransport {
  const secure = server.protocol === 'https:';
  const send = secure ? httpsRequest : httpRequest;
  const prefix = server.pathname.replace(/(\/api\/v1)?\/*$/, '');

  async function* bodyOf(response: IncomingMessage): AsyncGenerator<Uint8Array> {
    try {
      yield* response;
    } catch (error) {
      throw connectionError(server, error);
    }
  }

  return ({ method, path, json, signal }) =>
    new Promise((resolve, reject) => {
      if (!secure) checkPlaintextAllowed(server.hostname, options);
      const request = send(server, {
        method,
        path: prefix + path,
        headers: { authorization: bearer(options.token), 'content-type': 'application/json' },
        ca: secure ? readServerCa(options) : undefined,
        // Connections are not reused: one may have died with its server, and a POST is not safe to
        // resend.
        agent: false,
        timeout: LONGEST_SILENCE,
        signal,
      });
      request.on('timeout', () => request.destroy(new Error('it stopped answering')));
      request.on('error', (error) => reject(connectionError(server, error)));
      request.on('response', (response) => {
        const contentType = response.headers['content-type'] ?? '';
        resolve({ status: response.statusCode ?? 0, contentType, body: bodyOf(response) });
      });
      request.end(json);
    });
}

function connectionError(server: URL, cause: unknown): PkilabError {
  const { code = '' } = cause as NodeJS.ErrnoException;
  const reason = messageOf(cause).trim().replace(/\.$/, '') || code;
  if (/CERT|SIGNATURE/.test(code)) {
    const hint = code === 'ERR_TLS_CERT_ALTNAME_INVALID' ? WRONG_NAME_HINT : UNTRUSTED_SERVER_HINT;
    const message = `The certificate of ${server.origin} is not trusted: ${reason}.`;
    return new PkilabError('configuration', message, { hint, cause });
  }
  if (code === 'EPROTO' || code === 'ERR_SSL_WRONG_VERSION_NUMBER') {
    return new PkilabError('configuration', `${server.origin} does not speak TLS.`, {
      hint: 'On loopback the admin port takes http://.',
      cause,
    });
  }
  const mayWantTls = code === 'ECONNRESET' && server.protocol === 'http:';
  return new PkilabError('unavailable', `No answer from ${server.origin}: ${reason}.`, {
    hint: mayWantTls
      ? 'The server has stopped, or it uses TLS and takes https://.'
      : 'Check that pkilab serve is running there.',
    cause,
  });
}
