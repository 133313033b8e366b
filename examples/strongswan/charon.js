// strongSwan's IKE daemon, as a gateway for any peer that has a certificate from one of its CAs.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { PLUGINS, run } from './programs.js';

// Each daemon sees its own files at the usual places: its PID file has a fixed path, and Debian's
// AppArmor profiles allow no others. With `--pdeathsig` it ends even if this process is killed.
const START_CHARON = `
  mount -t tmpfs tmpfs /run &&
  mount --bind "$1/strongswan.conf" /etc/strongswan.conf &&
  mount --bind "$1" /etc/swanctl &&
  exec setpriv --pdeathsig KILL /usr/lib/ipsec/charon`;

function daemonSettings({ port, checksRevocation }) {
  const revocation = checksRevocation ? 'revocation' : '';
  return `
    charon {
      load = ${PLUGINS} ${revocation} kernel-netlink socket-default vici
      port = ${port}
      # Any free one, so that gateways can run side by side.
      port_nat_t = 0
      install_routes = no
      filelog {
        stderr {
          default = 1
          flush_line = yes
        }
      }
    }
    swanctl {
      load = random openssl pem pkcs1 pkcs8 x509 pubkey
    }
  `;
}

/** With `strict` it asks OCSP, then the CRL, and refuses a peer whose status neither gives. */
function connection({ checksRevocation, failsOpen }) {
  return `
    connections {
      peers {
        version = 2
        local {
          auth = pubkey
          certs = 0.pem
        }
        remote {
          auth = pubkey
          revocation = ${checksRevocation && !failsOpen ? 'strict' : 'relaxed'}
        }
      }
    }
  `;
}

/** It answers nobody until `load`, and ends when `signal` is aborted. */
export async function startCharon(settings, signal) {
  const { dir, log } = settings;
  writeFileSync(join(dir, 'strongswan.conf'), daemonSettings(settings));
  writeFileSync(join(dir, 'swanctl.conf'), connection(settings));

  const child = spawn('unshare', ['--mount', 'sh', '-c', START_CHARON, 'sh', dir], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  // Asked politely, it would first wait for its peers and for status requests under way.
  signal.addEventListener('abort', () => child.kill('SIGKILL'));
  const ended = once(child, 'close');

  await new Promise((resolve, reject) => {
    createInterface(child.stderr).on('line', (line) => {
      log(`charon: ${line}`);
      if (/spawning \d+ worker threads/.test(line)) resolve();
    });
    ended.then(() => reject(new Error('charon did not start.')), reject);
  });

  function fill(folder, pems) {
    rmSync(join(dir, folder), { recursive: true, force: true });
    mkdirSync(join(dir, folder));
    pems.forEach((pem, index) => writeFileSync(join(dir, folder, `${index}.pem`), pem));
  }

  let loaded;
  return {
    ended,
    async load({ certificate, key, cas }) {
      // The former key stays, so that a peer that comes during the reload is not turned away.
      fill('private', loaded ? [key, loaded.key] : [key]);
      fill('x509', [certificate]);
      fill('x509ca', cas);
      // Only `--clear` makes it forget a CA, and for a moment it then has no key.
      const dropsCa = loaded?.cas.some((ca) => !cas.includes(ca));
      const swanctl = ['swanctl', '--load-all', '--noprompt', ...(dropsCa ? ['--clear'] : [])];
      await run('nsenter', ['--mount', `--target=${child.pid}`, ...swanctl], { signal });
      loaded = { key, cas };
    },
  };
}
