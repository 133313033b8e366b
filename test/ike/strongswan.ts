// strongSwan as a gateway that answers any peer, on ports 500 and 4500.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { needs } from '../support/programs.js';
import { scratchDirectory } from '../support/scratch.js';
import { CHARON, PLUGINS } from './gateway.js';
import { succeed, type Side } from './network.js';
import { watchDaemon, type Responder, type ResponderSettings } from './responder.js';

export interface StrongswanSettings extends ResponderSettings {
  /** `relaxed` refuses only what is known to be revoked. */
  revocation?: 'strict' | 'ifuri' | 'relaxed';
  /** More lines for the connection, and for its `local` and `remote` sections. */
  connection?: string;
  local?: string;
  remote?: string;
}

export type Strongswan = Responder<StrongswanSettings>;

/** Like `needs`. */
export function needsStrongswan() {
  return [needs(CHARON, 'strongswan-charon'), needs('swanctl', 'strongswan-swanctl')].every(
    Boolean,
  );
}

function daemonSettings(socket: string, extra: string) {
  return `
    charon {
      load = ${PLUGINS} kernel-netlink socket-default vici
      install_routes = no
      filelog {
        stderr {
          default = 1
          flush_line = yes
        }
      }
      plugins {
        vici {
          socket = ${socket}
        }
      }
      ${extra}
    }
    pki {
      load = ${PLUGINS}
    }
    swanctl {
      load = random openssl pem pkcs1 pkcs8 x509 pubkey
      socket = ${socket}
    }
  `;
}

function connectionOf(settings: StrongswanSettings) {
  return `
    connections {
      probe {
        version = 2
        proposals = ${settings.proposal ?? 'default'}
        fragmentation = ${settings.fragmentation === false ? 'no' : 'yes'}
        local {
          auth = pubkey
          certs = certificate.pem
          ${settings.identity ? `id = "${settings.identity}"` : ''}
          ${settings.local ?? ''}
        }
        remote {
          auth = pubkey
          id = "${settings.peerIdentity ?? '%any'}"
          revocation = ${settings.revocation ?? 'relaxed'}
          ${settings.remote ?? ''}
        }
        ${settings.connection ?? ''}
      }
    }
  `;
}

/** It has no connection until `load`. `charon` is more lines for that section of strongswan.conf. */
export async function startStrongswan(side: Side, charon = '') {
  const dir = scratchDirectory();
  const env = { STRONGSWAN_CONF: join(dir, 'strongswan.conf'), SWANCTL_DIR: dir };
  writeFileSync(env.STRONGSWAN_CONF, daemonSettings(`unix://${dir}/vici`, charon));

  // Its PID file has a fixed path, so each daemon gets a /run of its own.
  const script = `mount -t tmpfs tmpfs /run && exec ${CHARON}`;
  const child = side.spawn('unshare', ['--mount', 'sh', '-c', script], { env });
  const daemon = await watchDaemon(child, /spawning \d+ worker threads/);
  const swanctl = (...args: string[]) => succeed(side, 'swanctl', args, { env });

  function fill(folder: string, files: [name: string, pem: string][]) {
    rmSync(join(dir, folder), { recursive: true, force: true });
    mkdirSync(join(dir, folder));
    for (const [name, pem] of files) writeFileSync(join(dir, folder, `${name}.pem`), pem);
  }

  return {
    ...daemon,
    /** By which `swanctl` finds this daemon and its files. */
    env,
    swanctl,
    async load(settings: StrongswanSettings) {
      fill('private', [['key', settings.key]]);
      fill('x509', [['certificate', settings.certificate]]);
      fill(
        'x509ca',
        settings.cas.map((pem, index) => [`ca-${index}`, pem]),
      );
      writeFileSync(join(dir, 'swanctl.conf'), connectionOf(settings));
      await swanctl('--load-all', '--clear', '--noprompt');
    },
    listSas: async () => (await swanctl('--list-sas')).match(/^\S+: #\d+.*/gm) ?? [],
  };
}
