// What the strongSwan and Libreswan responders have in common.
import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';

/** Certificates and keys are PEM. */
export interface ResponderSettings {
  certificate: string;
  key: string;
  /** The CAs that it trusts, and those above its own certificate. */
  cas: string[];
  /** In the daemon's own words. */
  proposal?: string;
  /** Its own identity. Its subject unless given. */
  identity?: string;
  /** The identity that a peer must have. Any unless given. */
  peerIdentity?: string;
  fragmentation?: boolean;
}

export interface Responder<Settings> {
  /** Replaces its certificate, key, CAs and connection, and empties its caches. */
  load(settings: Settings): Promise<void>;
  /** One line for each IKE SA that it has, half-open ones too. */
  listSas(): Promise<string[]>;
  /** What it has logged since `forget`. */
  log(): string;
  forget(): void;
  stop(): Promise<void>;
}

/** Keeps a daemon's standard error, and waits until that shows it to be ready. */
export async function watchDaemon(child: ChildProcess, ready: RegExp) {
  const exited = once(child, 'close');
  let log = '';
  let isReady = false;
  await new Promise<void>((resolve, reject) => {
    child.stderr!.setEncoding('utf8').on('data', (text: string) => {
      log += text;
      if ((isReady ||= ready.test(log))) resolve();
    });
    exited.then(() => reject(new Error(`The daemon ended: ${log}`)), reject);
  });
  return {
    log: () => log,
    forget: () => void (log = ''),
    async stop() {
      child.kill('SIGKILL');
      await exited;
    },
  };
}
