import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

/** A TCP port in front of a scratch database, by which one lab's Postgres can stop or hang. */
export async function relayDatabase(databaseUrl: string) {
  const { pathname, searchParams, username } = new URL(databaseUrl);
  const sockets = new Set<Socket>();
  let state: 'up' | 'stopped' | 'hung' = 'up';

  const server = createServer((client) => {
    if (state === 'stopped') return void client.resetAndDestroy();
    const postgres = connect(`${searchParams.get('host')}/.s.PGSQL.5432`);
    forward(client, postgres);
    forward(postgres, client);
  });

  function forward(from: Socket, to: Socket) {
    sockets.add(from);
    from.on('data', (chunk) => to.write(chunk));
    from.on('error', () => undefined);
    from.on('close', () => {
      sockets.delete(from);
      to.destroy();
    });
    if (state === 'hung') from.pause();
  }

  function become(next: typeof state) {
    state = next;
    for (const socket of sockets) {
      if (state === 'stopped') socket.destroy();
      else if (state === 'hung') socket.pause();
      else socket.resume();
    }
  }

  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `postgres://${username}@127.0.0.1:${(server.address() as AddressInfo).port}${pathname}`,
    become,
    close() {
      become('stopped');
      server.close();
    },
  };
}
