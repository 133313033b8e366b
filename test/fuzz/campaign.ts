// One run of the fuzzer against one server.
import { messageOf } from '../../lib/base/errors.js';
import { serve, type ServeOptions, type ServerProcess } from '../support/process.js';
import { assembleCasts, type Cast } from './cast.js';
import { Connection } from './connection.js';
import { Dice } from './dice.js';
import { mutate } from './mutate.js';
import { Oracle } from './oracle.js';
import { Tally } from './tally.js';
import type { Input, ProbeTarget, Target, Workbench } from './target.js';
import { acme } from './targets/acme.js';
import { cmp } from './targets/cmp.js';
import { CERTIFICATE_HEADER, est } from './targets/est.js';
import { ike } from './targets/ike.js';
import { BIND_PASSWORD, ldap } from './targets/ldap.js';
import { ocsp } from './targets/ocsp.js';
import { api } from './targets/pkcs10.js';
import { scep } from './targets/scep.js';

const TARGETS = [scep, cmp, acme, est, ocsp, api, ike, ldap];
const SOUND_OUTCOMES = ['issued', 'answered', 'accepted'];

export const LAYERS = TARGETS.flatMap((target) =>
  Object.entries(target.layers).map(([layer, weight]) => {
    return { name: `${target.name} ${layer}`, target, layer, weight };
  }),
);

export interface Finding {
  problem: string;
  /** Unknown for what shows only in the log or the store. */
  number?: number;
  layer?: string;
  path?: string;
  /** In base64. */
  body?: string;
}

export interface Plan {
  seed: string;
  /** The number of the first input. */
  from: number;
  layers: typeof LAYERS;
  /** How many inputs are under way at once. */
  senders: number;
  isOver(started: number): boolean;
  onFinding?(finding: Finding): void;
}

type Connections = Record<Input['port'], Connection>;

/** The fuzzer is the server's proxy, so that each input can claim an address of its own. */
export function serveForFuzzing({ args = [], ...options }: ServeOptions) {
  const https = ['--public-tls-url', 'https://lab', '--client-cert-header', CERTIFICATE_HEADER];
  return serve({
    ...options,
    args: ['--trusted-proxy', '127.0.0.1', ...https, '--ldap-port', '0', ...args],
  });
}

export class Campaign {
  readonly tally = new Tally();
  /** The same inputs, by target and authority. */
  readonly byTarget = new Tally();
  readonly findings: Finding[] = [];
  private readonly oracles: Map<Cast, Oracle>;
  private started = 0;

  private constructor(
    private readonly server: ServerProcess,
    private readonly casts: Cast[],
    private readonly plan: Plan,
  ) {
    this.oracles = new Map(casts.map((cast) => [cast, new Oracle(cast)]));
  }

  static async prepare(server: ServerProcess, plan: Plan) {
    return new Campaign(server, await assembleCasts(server), plan);
  }

  async run() {
    await this.checkSoundInputs('before');
    await Promise.all(
      Array.from({ length: this.plan.senders }, () => this.connected(this.sendInputs)),
    );
    if (this.hasCrashed) {
      this.report({ problem: `The server crashed. ${this.server.output.stderr}` });
      return;
    }
    await this.checkSoundInputs('after');
    for (const oracle of this.oracles.values()) {
      for (const problem of await oracle.audit()) this.report({ problem });
    }
    this.readLog();
  }

  private get hasCrashed() {
    const { exitCode, signalCode } = this.server.child;
    return exitCode !== null || signalCode !== null;
  }

  private async connected(work: (this: Campaign, connections: Connections) => Promise<void>) {
    const { url, adminUrl } = this.server;
    const connections = { device: new Connection(url), admin: new Connection(adminUrl) };
    await work.call(this, connections);
    for (const connection of Object.values(connections)) connection.close();
  }

  /** A fuzzer whose inputs are refused even when undamaged would find nothing. */
  private checkSoundInputs(when: 'before' | 'after') {
    return this.connected(async (connections) => {
      for (const target of TARGETS) {
        for (let number = 0; number < 20; number++) {
          const cast = this.casts[number % this.casts.length];
          const dice = new Dice(`${when} ${target.name}`, number);
          const outcome = await this.attempt(connections, dice, cast, { target });
          if (SOUND_OUTCOMES.includes(outcome)) continue;
          const input = `A sound ${target.name} input for ${cast.authority}`;
          this.report({ problem: `${input} ${when} the run: ${outcome}.` });
        }
      }
    });
  }

  private async sendInputs(connections: Connections) {
    const { seed, from, layers, isOver } = this.plan;
    while (!isOver(this.started) && !this.hasCrashed) {
      const number = from + this.started++;
      const dice = new Dice(seed, number);
      const choice = dice.weighted(layers);
      const cast = dice.pick(this.casts);
      const outcome = await this.attempt(connections, dice, cast, choice, number);
      this.tally.count(choice.name, outcome);
      const { target } = choice;
      const where = 'probe' in target ? target.name : `${target.name} at ${cast.authority}`;
      this.byTarget.count(where, outcome);
      this.readLog();
    }
  }

  private async attempt(
    connections: Connections,
    dice: Dice,
    cast: Cast,
    { target, layer, name }: { target: Target | ProbeTarget; layer?: string; name?: string },
    number?: number,
  ) {
    const oracle = this.oracles.get(cast)!;
    let last: Input | undefined;
    const send = async (input: Input) => {
      last = input;
      // Otherwise the throttle on wrong secrets would hide all the code behind it.
      const headers = { ...input.headers, 'x-forwarded-for': `127.${dice.bytes(3).join('.')}` };
      const reply = await connections[input.port].send({ ...input, headers });
      if (reply.status >= 500) throw new Error(`HTTP ${reply.status}: ${reply.body.toString()}`);
      const reading = input.read(reply);
      if (reading.certificate) oracle.judge(reading.certificate, input.entitlement);
      return reading;
    };
    const at: Workbench['at'] = (each, bytes) => (each === layer ? mutate(bytes, dice) : bytes);
    try {
      const ldapPort = this.server.ldapPort!;
      if ('probe' in target) return await target.probe({ cast, dice, layer, at, ldapPort });
      return (await send(await target.build({ cast, dice, layer, at, send }))).outcome;
    } catch (error) {
      const sent = { path: last?.path, body: last?.body?.toString('base64') };
      this.report({ problem: messageOf(error), number, layer: name, ...sent });
      return 'FINDING';
    }
  }

  /** Some failures reach no reply, such as an exchange that cannot be stored. */
  private readLog() {
    const { output } = this.server;
    const end = output.stdout.lastIndexOf('\n') + 1;
    const lines = output.stdout.slice(0, end);
    output.stdout = output.stdout.slice(end);
    if (lines.includes(BIND_PASSWORD))
      this.report({ problem: 'The server logged a bind password.' });
    for (const [line] of lines.matchAll(
      /^\S+ (error |warn +(?!SCEP|CMP|ACME|EST|OCSP|CRL|HTTP)).*/gm,
    )) {
      this.report({ problem: `The server logged: ${line}` });
    }
  }

  private report(finding: Finding) {
    this.findings.push(finding);
    this.plan.onFinding?.(finding);
  }
}
