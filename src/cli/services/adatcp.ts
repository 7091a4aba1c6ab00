import { createServer } from 'node:net';
import { EtpError } from '../../messages/message.js';
import { netMessages } from '../../messages/net.js';
import { printMessage } from '../output.js';
import { listen, type Service } from './service.js';

export interface AdatcpServiceOptions {
  adatcp?: { dbid: number; port: number }[];
}

export function adatcpServices({ adatcp = [] }: AdatcpServiceOptions): Service[] {
  return adatcp.map(({ dbid, port }) => async (home) => {
    const url = home.remotes.urlOf(dbid);
    if (url !== undefined) throw new EtpError(netMessages.notOwnDatabase({ dbid, url }));
    const { AdatcpServer } = await import('../../net/adatcp/server.js');
    // The port is on loopback, where nobody signs on.
    const server = new AdatcpServer({
      database: home.ownDatabase(dbid),
      isPrivileged: () => true,
      onNotice: printMessage,
    });
    const listener = createServer((socket) => server.accept(socket));
    return {
      label: `adatcp=${dbid}=${await listen(listener, port)}`,
      stop() {
        listener.close();
        return server.close();
      },
    };
  });
}
