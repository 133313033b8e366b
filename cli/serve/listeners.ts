import { DeviceServer, type DeviceServices } from '../../lib/front-end/device-server.js';
import { tlsReader } from '../../lib/front-end/https/client.js';
import { LdapServer } from '../../lib/front-end/ldap-server.js';
import { sourceReader } from '../../lib/runtime/addresses.js';
import type { ServerOptions } from './options.js';

/** The ports that this process listens on for devices, with any that the system picked. */
export interface Ports {
  port: number;
  extraPorts: number[];
  tlsPort: number | undefined;
  ldapPort: number | undefined;
}

/** All servers that devices connect to. They listen first, and get their front ends later. */
export class Listeners {
  private readonly http: DeviceServer[] = [];
  private ldap: LdapServer | undefined;

  constructor(private readonly options: ServerOptions) {}

  async listen(): Promise<Ports> {
    const { host, limits, services, trustedProxies = [], ...wanted } = this.options;
    const sourceOf = sourceReader(trustedProxies);
    const tlsOf = tlsReader(trustedProxies, wanted.clientCertHeader);
    const endpoint = (port: number, flag: string) => ({
      host,
      port,
      flags: { host: '--host', port: flag },
    });
    const listenForHttp = (port: number, flag: string, isHttps = false) => {
      const server = new DeviceServer(sourceOf, limits, { isHttps, tlsOf });
      this.http.push(server);
      return server.listen(endpoint(port, flag));
    };

    const port = await listenForHttp(wanted.port, '--port');
    const extraPorts: number[] = [];
    for (const extra of wanted.extraPorts ?? []) {
      const isOpen = extra === port || extraPorts.includes(extra);
      if (!isOpen) extraPorts.push(await listenForHttp(extra, '--extra-port'));
    }
    const tlsPort =
      wanted.tlsPort === undefined
        ? undefined
        : await listenForHttp(wanted.tlsPort, '--tls-port', true);
    if (wanted.ldapPort === undefined || !services.includes('ocsp')) {
      return { port, extraPorts, tlsPort, ldapPort: undefined };
    }
    this.ldap = new LdapServer(sourceOf, limits);
    const ldapPort = await this.ldap.listen(endpoint(wanted.ldapPort, '--ldap-port'));
    return { port, extraPorts, tlsPort, ldapPort };
  }

  serve(services: DeviceServices): void {
    for (const server of this.http) server.serve(services);
    for (const { ldap } of services.frontEnds) if (ldap) this.ldap?.serve(ldap);
  }

  async close(): Promise<void> {
    await Promise.all([...this.http.map((server) => server.close()), this.ldap?.close()]);
  }
}
