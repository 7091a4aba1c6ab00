import { once } from 'node:events';
import { type GlobalOptions, usageError, withHome } from './command.js';
import { divertMessages, printLines } from './output.js';
import { type AdatcpServiceOptions, adatcpServices } from './services/adatcp.js';
import { type EtcparmOptions, loadEtcparm } from './services/etcparm.js';
import { logEvent, messageLog } from './services/log.js';
import { type MetricsServiceOptions, metricsService } from './services/metrics.js';
import { type PortOptions, Ports } from './services/ports.js';
import { type ReplicateServiceOptions, replicateService } from './services/replicate.js';
import type { RunningService, Service } from './services/service.js';
import { type Tn3270ServiceOptions, tn3270Service } from './services/tn3270.js';

type ServeOptions = GlobalOptions &
  AdatcpServiceOptions &
  EtcparmOptions &
  MetricsServiceOptions &
  PortOptions &
  ReplicateServiceOptions &
  Tn3270ServiceOptions;

/** Each gives the services that the options ask of it. They start in this order, and stop in the reverse. */
const SERVICES: ((options: ServeOptions) => Service[])[] = [
  replicateService,
  adatcpServices,
  tn3270Service,
  metricsService,
];

export async function runServe(given: ServeOptions): Promise<void> {
  const etc = await loadEtcparm(given);
  const options = { ...given, etc, admin: given.admin ?? etc?.parameters.admin };
  const services = SERVICES.flatMap((choose) => choose(options));
  if (services.length === 0) throw usageError('serve', 'Name a service, such as --tn3270 3270 or --adatcp 10=49152');
  for (const notice of etc?.notices ?? []) messageLog('etc')(notice);
  await withHome({ ...options, isServer: true, onNotice: messageLog('serve') }, async (home, signal) => {
    const ports = new Ports(home, options);
    const running: RunningService[] = [];
    try {
      for (const start of services) running.push(await start(home, ports));
      const labels = running.map(({ label }) => label);
      // What keeps it from starting is told like any command's failure.
      divertMessages(messageLog('serve'));
      logEvent('info', 'serve', 'ready', { pid: process.pid, home: home.path, services: labels });
      await printLines([['ready', ...labels].join(' ')]);
      if (!signal.aborted) await once(signal, 'abort');
    } finally {
      for (const service of running.reverse()) await service.stop();
    }
  });
  logEvent('info', 'serve', 'stopped');
}
