// Two network namespaces, joined by a link with an MTU of 1,500 bytes that drops IP fragments.
import type { SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { createNamespace, needsNamespaces, type Namespace } from '../support/namespace.js';
import { needs, type RunOptions } from '../support/programs.js';

/** Where a program can run. */
export type Side = Pick<Namespace, 'run' | 'spawn'>;
export type Network = Awaited<ReturnType<typeof createNetwork>>;

export const NEAR = { ipv4: '192.0.2.1', ipv6: '2001:db8::1', mac: '02:00:00:00:00:01' };
export const FAR = { ipv4: '192.0.2.2', ipv6: '2001:db8::2', mac: '02:00:00:00:00:02' };
/** On the near side. What is sent from it goes through a NAT. */
export const BEHIND_NAT = '198.51.100.1';
/** On the far side. It leads to port 500, as a container's published port does. */
export const FORWARDED_PORT = 10_500;

/** Like `needs`. */
export function needsNetwork() {
  return [needsNamespaces(), needs('nft', 'nftables')].every(Boolean);
}

/** Runs a program, and fails unless it succeeds. */
export async function succeed(side: Side, program: string, args: string[], options?: RunOptions) {
  const { status, stdout, stderr } = await side.run(program, args, options);
  if (status !== 0) throw new Error(`${program} ${args.join(' ')}: ${stdout}${stderr}`);
  return stdout;
}

/** The priority puts the chain before the kernel's reassembly. */
const DROP_FRAGMENTS = `
  table inet link {
    counter fragments {}
    chain arriving {
      type filter hook prerouting priority -450
      ip frag-off & 0x3fff != 0 counter name fragments drop
      exthdr frag exists counter name fragments drop
    }
  }
`;

const NAT = `
  table ip nat {
    chain leaving {
      type nat hook postrouting priority srcnat
      ip saddr ${BEHIND_NAT} snat to ${NEAR.ipv4}
    }
  }
`;

const FORWARDING = `
  table ip nat {
    chain arriving {
      type nat hook prerouting priority dstnat
      udp dport ${FORWARDED_PORT} redirect to 500
    }
  }
`;

/**
 * The probe runs on the near side, and the gateway on the far one. Give it a namespace to use as
 * the near side, such as a lab's, and that namespace's `close` ends both.
 */
export async function createNetwork(given?: Namespace) {
  const near = given ?? (await createNamespace());
  // Made from inside the near side, so that without root both belong to one user namespace.
  const holder = near.spawn('unshare', ['--net', 'sh', '-c', 'echo made && exec cat']);
  await once(holder.stdout!, 'data');
  const enter = [`--target=${holder.pid}`, '--net'];
  const far: Side = {
    run: (program, args = [], options?: RunOptions) =>
      near.run('nsenter', [...enter, program, ...args], options),
    spawn: (program, args = [], options?: SpawnOptions) =>
      near.spawn('nsenter', [...enter, program, ...args], options),
  };

  const ip = (side: Side, commands: string[]) =>
    succeed(side, 'ip', ['-batch', '-'], { input: `${commands.join('\n')}\n` });
  const nft = (side: Side, input: string) => succeed(side, 'nft', ['-f', '-'], { input });
  const bringUp = (name: string, { ipv4, ipv6, mac }: typeof NEAR, other: typeof NEAR) => [
    'link set lo up',
    `link set dev ${name} address ${mac} mtu 1500 addrgenmode none`,
    `address add ${ipv4}/24 dev ${name}`,
    `address add ${ipv6}/64 dev ${name} nodad`,
    `link set dev ${name} up`,
    // On a new link, neighbor discovery would cost the first test a second.
    `neighbor add ${other.ipv6} lladdr ${other.mac} dev ${name}`,
  ];
  await ip(near, [
    `link add name near type veth peer name far netns ${holder.pid}`,
    `address add ${BEHIND_NAT}/32 dev lo`,
    ...bringUp('near', NEAR, FAR),
  ]);
  await ip(far, bringUp('far', FAR, NEAR));
  await Promise.all([nft(near, DROP_FRAGMENTS + NAT), nft(far, DROP_FRAGMENTS + FORWARDING)]);

  async function droppedAt(side: Side) {
    const counter = await succeed(side, 'nft', ['list counter inet link fragments']);
    return Number(/packets (\d+)/.exec(counter)![1]);
  }

  return {
    near,
    far,
    /** How many IP fragments the link has dropped, on the way to each side. */
    droppedFragments: async () => ({ near: await droppedAt(near), far: await droppedAt(far) }),
    /** Drops what arrives at the far side and matches, such as `udp dport 4500`, during `work`. */
    async whileDropping<Result>(match: string, work: () => Promise<Result>) {
      const chain = `chain arriving { type filter hook input priority 0; ${match} drop; }`;
      await nft(far, `table inet outage { ${chain}; }\n`);
      return work().finally(() => nft(far, 'delete table inet outage\n'));
    },
    close: () => near.close(),
  };
}
