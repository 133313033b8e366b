import { Option } from 'commander';
import { messageOf, PkilabError } from '../../lib/base/errors.js';
import { restClient } from '../../lib/client/rest.js';
import type { CaClient } from '../../lib/contract/index.js';
import { dataDirectory, readLocalServer } from '../../lib/runtime/data-directory.js';
import { UsageError, type Terminal } from '../terminal.js';

/** The flags of every command that talks to a server. */
export interface CommonFlags {
  json?: boolean;
  server?: string;
  token?: string;
  serverCa?: string;
  allowPlaintext?: boolean;
  dataDir?: string;
}

export function commonOptions(): Option[] {
  return [
    new Option('--json', 'print JSON, as the REST API has it'),
    new Option('--data-dir <dir>', 'data directory of a local server [PKILAB_DATA_DIR]'),
    new Option('--server <url>', "another server's admin port [PKILAB_SERVER]"),
    new Option('--token <token>', 'its API token [PKILAB_TOKEN]'),
    new Option('--server-ca <file>', 'trust this CA for its TLS [PKILAB_SERVER_CA]'),
    new Option('--allow-plaintext', 'allow a remote server without TLS'),
  ].map((option) => option.helpGroup('Common options:'));
}

/** The server that was named, else the one that runs on the data directory. */
export function connect(flags: CommonFlags, { env }: Terminal): CaClient {
  const server = flags.server ?? (flags.dataDir ? undefined : env.PKILAB_SERVER || undefined);
  const token = flags.token ?? (env.PKILAB_TOKEN || undefined);
  const serverCaFile = flags.serverCa ?? (env.PKILAB_SERVER_CA || undefined);
  const { allowPlaintext } = flags;
  if (server !== undefined) {
    // The data directory's token is for its own server, and goes to no other.
    if (token === undefined) throw new UsageError('--server needs --token, or PKILAB_TOKEN.');
    return restClient({ server, token, serverCaFile, allowPlaintext });
  }

  const directory = dataDirectory(flags.dataDir, env);
  const local = findLocalServer(directory);
  const localToken = token ?? (env.PKILAB_ADMIN_TOKEN || local.token);
  if (localToken === undefined) {
    throw new PkilabError('unauthenticated', `${directory} holds no admin token.`, {
      hint: 'The server was given its token. Give it here too, with --token or PKILAB_TOKEN.',
    });
  }
  return restClient({
    server: local.adminUrl,
    token: localToken,
    serverCaFile: serverCaFile ?? local.serverCaFile,
    allowPlaintext,
  });
}

function findLocalServer(directory: string): NonNullable<ReturnType<typeof readLocalServer>> {
  let local;
  try {
    local = readLocalServer(directory);
  } catch (error) {
    throw new PkilabError('configuration', `Cannot read ${directory}: ${messageOf(error)}.`, {
      hint: 'Run this as the user who runs the server, or give --server and --token.',
    });
  }
  if (local) return local;
  throw new PkilabError('unavailable', `No server runs on the data directory ${directory}.`, {
    hint: 'Start one with "pkilab serve", or give --data-dir, or --server and --token.',
  });
}
