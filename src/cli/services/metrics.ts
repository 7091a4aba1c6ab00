import { GuardedHttp } from '../../net/http.js';
import type { Service } from './service.js';

export interface MetricsServiceOptions {
  metrics?: number;
}

export function metricsService({ metrics: port }: MetricsServiceOptions): Service[] {
  if (port === undefined) return [];
  const start: Service = async (home, ports) => {
    const { MetricsPages } = await import('./metrics-pages.js');
    const pages = new MetricsPages(home);
    const server = new GuardedHttp(ports.gate, (request, response) => pages.answer(request, response));
    // Probes come every few seconds.
    const listener = await ports.open(port, {
      service: 'metrics',
      level: 'debug',
      accept: (one) => server.accept(one),
    });
    return {
      label: `metrics=${listener.address}`,
      async stop() {
        listener.close();
        server.close();
        await pages.idle();
      },
    };
  };
  return [start];
}
