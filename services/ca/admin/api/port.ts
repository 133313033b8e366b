import type { Server, Socket } from 'node:net';
import { isEveryAddress, listen } from '../../../../lib/runtime/addresses.js';
import { STOP_GRACE, type AdminLimits } from './limits.js';

export interface PortAddress {
  host: string;
  /** 0 picks a free one. */
  port: number;
}

export interface OpenPort {
  port: number;
  close: () => Promise<void>;
}

export async function openPort(
  server: Server,
  { host, port }: PortAddress,
  portFlag: string,
  limits: AdminLimits,
): Promise<OpenPort> {
  const sockets = new Set<Socket>();
  server.maxConnections = limits.connections;
  server.on('connection', (socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });
  const flags = { host: '--admin-host', port: portFlag };
  return {
    port: await listen(server, { host, port, flags }),
    async close() {
      const cutOff = setTimeout(() => sockets.forEach((socket) => socket.destroy()), STOP_GRACE);
      await new Promise((resolve) => server.close(resolve));
      clearTimeout(cutOff);
    },
  };
}

/** The address at which a program on this machine reaches a port on that host. */
export function localHost(host: string): string {
  return isEveryAddress(host) ? '127.0.0.1' : host;
}
