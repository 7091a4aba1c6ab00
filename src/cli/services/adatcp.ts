import type { EtcInterface } from '../../etc/interface.js';
import { EtpError } from '../../messages/message.js';
import { netMessages } from '../../messages/net.js';
import { type Etcparm, startEtc } from './etcparm.js';
import { messageLog } from './log.js';
import type { Service } from './service.js';

export interface AdatcpServiceOptions {
  adatcp?: { dbid: number; port: number }[];
  etc?: Etcparm | undefined;
  adatcpIdleMinutes?: number;
  insecureAnonymousCalls?: boolean;
}

export function adatcpServices(options: AdatcpServiceOptions): Service[] {
  const { adatcp = [], etc: etcparm, adatcpIdleMinutes: idleMinutes } = options;
  let shared: EtcInterface | undefined;
  return adatcp.map(({ dbid, port }) => async (home, ports) => {
    const url = home.remotes.urlOf(dbid);
    if (url !== undefined) throw new EtpError(netMessages.notOwnDatabase({ dbid, url }));
    const { AdatcpServer } = await import('../../net/adatcp/server.js');
    shared ??= etcparm && (await startEtc(home, etcparm));
    const etc = shared;
    const server = new AdatcpServer({
      database: home.ownDatabase(dbid),
      connect: etc && ((how) => etc.connect(dbid, how)),
      gate: ports.gate,
      takesAnonymousCalls: options.insecureAnonymousCalls,
      limits: idleMinutes === undefined ? {} : { idleMs: idleMinutes * 60_000 },
      onNotice: messageLog('adatcp'),
    });
    const listener = await ports.open(port, {
      service: 'adatcp',
      takesCertificates: true,
      accept: (socket) => server.accept(socket),
    });
    return {
      label: `adatcp=${dbid}=${listener.address}`,
      async stop() {
        listener.close();
        await server.close();
        await etc?.close();
      },
    };
  });
}
