// A strongSwan gateway: enrolled by `pki --scep`, and run by `charon`.
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, writeFileSync, copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchDirectory } from '../support/scratch.js';
import type { NamespacedLab } from './namespaced-lab.js';

export const CHARON = '/usr/lib/ipsec/charon';
export const PLUGINS =
  'random nonce openssl pem pkcs1 pkcs7 pkcs8 x509 pubkey hmac kdf revocation constraints curl';

export type Gateway = Awaited<ReturnType<typeof enrollGateway>>;
export type Daemon = Awaited<ReturnType<typeof startDaemon>>;
export type Method = 'ocsp' | 'crl';

/** It knows the root and its own CA. The peer's CA can only come from the peer. */
export async function enrollGateway(
  lab: NamespacedLab,
  name: string,
  authority: string,
  port: number,
) {
  const dir = scratchDirectory();
  for (const folder of ['private', 'x509', 'x509ca']) mkdirSync(join(dir, folder));
  const id = `${name}.example.net`;
  const keyFile = join(dir, 'private', 'key.pem');
  const certificateFile = join(dir, 'x509', 'certificate.pem');
  const caFile = join(dir, 'x509ca', 'issuer.pem');
  copyFileSync(lab.rootFile, join(dir, 'x509ca', 'root.pem'));
  writeFileSync(caFile, (await lab.pkilab('ca', 'show', authority)).pem);

  const settings = join(dir, 'pki.conf');
  writeFileSync(settings, `pki {\n load = ${PLUGINS}\n}\n`);
  const pki = (...args: string[]) =>
    lab.succeed('pki', [...args, '--outform', 'pem'], { STRONGSWAN_CONF: settings });
  const secret = `secret-of-${name}`;
  await lab.pkilab('credential', 'create', name, '--ca', authority, '--secret', secret);
  writeFileSync(keyFile, await pki('--gen', '--type', 'rsa', '--size', '2048'));
  const pem = await pki(
    ...['--scep', '--url', `${lab.url}/scep/${authority}`, '--in', keyFile, '--password', secret],
    ...['--dn', `O=Example, CN=${name}`, '--san', id],
    ...['--cacert-enc', caFile, '--cacert-sig', caFile, '--cacert', lab.rootFile],
  );
  writeFileSync(certificateFile, pem);

  const { serialNumber: serial, issuer } = new X509Certificate(pem);
  return { id, port, dir, serial, issuer, certificateFile, caFile };
}

/** Checks revocation strictly and by one method alone, and caches no status. */
function daemonSettings({ port }: Gateway, socket: string, method: Method) {
  return `
    charon {
      load = ${PLUGINS} kernel-netlink socket-default vici
      port = ${port}
      port_nat_t = ${port + 1}
      cert_cache = no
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
        revocation {
          enable_ocsp = ${method === 'ocsp' ? 'yes' : 'no'}
          enable_crl = ${method === 'crl' ? 'yes' : 'no'}
        }
      }
    }
    swanctl {
      load = random openssl pem pkcs1 pkcs8 x509 pubkey
      socket = ${socket}
    }
  `;
}

/** An IKE SA with no child needs no IPsec in the kernel. */
function connection(own: Gateway, peer: Gateway) {
  return `
    connections {
      tunnel {
        version = 2
        local_addrs = 127.0.0.1
        remote_addrs = 127.0.0.1
        local_port = ${own.port}
        remote_port = ${peer.port}
        proposals = aes128-sha256-ecp256
        childless = force
        mobike = no
        local {
          auth = pubkey
          certs = certificate.pem
          id = ${own.id}
        }
        remote {
          auth = pubkey
          id = ${peer.id}
          revocation = strict
        }
      }
    }
  `;
}

export async function startDaemon(lab: NamespacedLab, own: Gateway, peer: Gateway, method: Method) {
  const env = { STRONGSWAN_CONF: join(own.dir, 'strongswan.conf'), SWANCTL_DIR: own.dir };
  writeFileSync(env.STRONGSWAN_CONF, daemonSettings(own, `unix://${own.dir}/vici`, method));
  writeFileSync(join(own.dir, 'swanctl.conf'), connection(own, peer));

  // Its PID file has a fixed path, so each daemon gets a /run of its own.
  const script = `mount -t tmpfs tmpfs /run && exec ${CHARON}`;
  const child = lab.namespace.spawn('unshare', ['--mount', 'sh', '-c', script], { env });
  const exited = once(child, 'close');
  let log = '';
  await new Promise<void>((resolve, reject) => {
    child.stderr!.setEncoding('utf8').on('data', (text) => {
      log += text;
      if (/spawning \d+ worker threads/.test(log)) resolve();
    });
    exited.then(() => reject(new Error(`charon ended: ${log}`)), reject);
  });
  await lab.succeed('swanctl', ['--load-all', '--noprompt'], env);

  const swanctl = (...args: string[]) => lab.namespace.run('swanctl', args, { env });
  return {
    /** What it has logged since `forget`. */
    log: () => log,
    forget: () => void (log = ''),
    initiate: () => swanctl('--initiate', '--ike', 'tunnel', '--timeout', '40'),
    terminate: () => swanctl('--terminate', '--ike', 'tunnel', '--timeout', '40'),
    isEstablished: async () => (await swanctl('--list-sas')).stdout.includes('ESTABLISHED, IKEv2'),
    async stop() {
      child.kill();
      await exited;
    },
  };
}
