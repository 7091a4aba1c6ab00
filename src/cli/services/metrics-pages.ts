import type { IncomingMessage, ServerResponse } from 'node:http';
import { collectDefaultMetrics, Registry } from 'prom-client';
import type { Home } from '../../home/home.js';
import { commandMessages } from '../../messages/command-line.js';
import { readFigures, readReplication } from '../monitor/figures.js';
import { messageLog } from './log.js';
import { registryOf } from './metrics-registry.js';

interface Page {
  status: number;
  type: string;
  body: string;
}

const plain = (status: number, text: string): Page => ({
  status,
  type: 'text/plain; charset=utf-8',
  body: `${text}\n`,
});

/** `/metrics` and `/health`. Requests that overlap share one reading of the home. */
export class MetricsPages {
  private readonly process = new Registry();
  private readonly running = new Map<string, Promise<Page>>();
  private readonly makers = new Map([
    ['/metrics', () => this.metrics()],
    ['/health', () => this.health()],
  ]);

  constructor(private readonly site: Home) {
    collectDefaultMetrics({ register: this.process });
    // They are gauges, which Prometheus allows no name with this ending.
    for (const { name } of this.process.getMetricsAsArray()) {
      if (/^nodejs_active_\w+_total$/.test(name)) this.process.removeSingleMetric(name);
    }
  }

  async answer({ method, url = '' }: IncomingMessage, response: ServerResponse): Promise<void> {
    const isRead = method === 'GET' || method === 'HEAD';
    const { status, type, body } = isRead ? await this.page(url.replace(/\?.*/s, '')) : plain(405, 'Use GET.');
    response.writeHead(status, { 'Content-Type': type, 'Cache-Control': 'no-store', Allow: 'GET, HEAD' }).end(body);
  }

  async idle(): Promise<void> {
    await Promise.all(this.running.values());
  }

  private async page(path: string): Promise<Page> {
    const make = this.makers.get(path);
    if (make === undefined) return plain(404, `There are ${[...this.makers.keys()].join(' and ')}.`);
    const page =
      this.running.get(path) ??
      make()
        .catch((error: Error) => {
          messageLog('metrics')(commandMessages.unforeseen({ reason: error.message }));
          return plain(500, "See the server's log.");
        })
        .finally(() => this.running.delete(path));
    this.running.set(path, page);
    return page;
  }

  private async metrics(): Promise<Page> {
    const registry = Registry.merge([registryOf(await readFigures(this.site)), this.process]);
    return { status: 200, type: registry.contentType, body: await registry.metrics() };
  }

  private async health(): Promise<Page> {
    const { problems } = await readReplication(this.site);
    const errors = problems.map(({ file, message: { code, text } }) => ({ file, code, text }));
    const body = `${JSON.stringify({ status: errors.length === 0 ? 'ok' : 'error', errors })}\n`;
    return { status: errors.length === 0 ? 200 : 503, type: 'application/json', body };
  }
}
