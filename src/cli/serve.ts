import { once } from 'node:events';
import { type GlobalOptions, usageError, withHome } from './command.js';
import { printLines } from './output.js';
import { type AdatcpServiceOptions, adatcpServices } from './services/adatcp.js';
import { type ReplicateServiceOptions, replicateService } from './services/replicate.js';
import type { RunningService, Service } from './services/service.js';
import { type Tn3270ServiceOptions, tn3270Service } from './services/tn3270.js';

type ServeOptions = GlobalOptions & AdatcpServiceOptions & ReplicateServiceOptions & Tn3270ServiceOptions;

/** Each gives the services that the options ask of it. They start in this order, and stop in the reverse. */
const SERVICES: ((options: ServeOptions) => Service[])[] = [replicateService, adatcpServices, tn3270Service];

export async function runServe(options: ServeOptions): Promise<void> {
  const services = SERVICES.flatMap((choose) => choose(options));
  if (services.length === 0) throw usageError('serve', 'Name a service, such as --tn3270 3270');
  await withHome({ ...options, isServer: true }, async (home, signal) => {
    const running: RunningService[] = [];
    try {
      for (const start of services) running.push(await start(home));
      await printLines([['ready', ...running.map(({ label }) => label)].join(' ')]);
      if (!signal.aborted) await once(signal, 'abort');
    } finally {
      for (const service of running.reverse()) await service.stop();
    }
  });
}
