import { createHash } from 'node:crypto';
import type { Snapshot } from '../../etp/database.js';
import { EtpError } from '../../messages/message.js';
import { netMessages } from '../../messages/net.js';
import { Lost } from '../rpc/channel.js';
import { encodeValue } from '../rpc/codec.js';
import { invokeOn, partOf } from '../rpc/operations.js';
import type { WatchedSnapshot } from '../rpc/proxy.js';
import { takeRest } from '../rpc/rest.js';
import { persist, type Route, unlessLost } from './route.js';

interface Read {
  method: string;
  given: unknown[];
  digest: string;
}

function digestOf(result: unknown): string {
  return createHash('sha256').update(encodeValue(result), 'latin1').digest('base64');
}

/**
 * A snapshot that outlasts its line. It goes on in a new one that gives the same answer to every read so far: the
 * caller then has all of that later moment, and nothing of any other. A holder that ends in good order leaves the
 * unread records of the old one instead.
 */
export class ResumingSnapshot {
  private readonly reads: Read[] = [];
  private line: Promise<Snapshot> | undefined;
  private closed = false;

  private constructor(private readonly route: Route) {}

  static async take(route: Route): Promise<Snapshot> {
    const snapshot = new ResumingSnapshot(route);
    await snapshot.current();
    return { ...partOf('snapshot', (method, given) => snapshot.read(method, given)), close: () => snapshot.close() };
  }

  private read(method: string, given: unknown[]): Promise<unknown> {
    return persist(this.route, async () => {
      if (this.closed) throw new EtpError(netMessages.noSuchHandle({ kind: 'snapshot' }));
      const line = this.current();
      try {
        const result = await invokeOn(await line, method, given);
        // Cloned, as a stamp that was sliced from a page would keep the whole page in memory.
        if (!this.route.isDirect())
          this.reads.push({ method, given: structuredClone(given), digest: digestOf(result) });
        return result;
      } catch (error) {
        if (error instanceof Lost && this.line === line) this.line = undefined;
        throw error;
      }
    });
  }

  private async close(): Promise<void> {
    this.closed = true;
    const line = await this.line?.catch(() => undefined);
    await line?.close().catch(unlessLost);
  }

  private current(): Promise<Snapshot> {
    return this.line ?? this.adopt(persist(this.route, () => this.retake()));
  }

  private adopt(line: Promise<Snapshot>): Promise<Snapshot> {
    this.line = line;
    line.then(
      // At once, and not at the next read: the sooner it is taken again, the less can have changed.
      (snapshot: WatchedSnapshot) =>
        snapshot.onLost?.((rest) => {
          if (this.closed) return;
          this.line = undefined;
          if (rest === undefined) this.current();
          else this.adopt(takeRest(this.route.scratchPath, rest, this.lost()));
        }),
      () => {
        if (this.line === line) this.line = undefined;
      },
    );
    return line;
  }

  private async retake(): Promise<Snapshot> {
    const snapshot = await (await this.route.find()).snapshot();
    try {
      for (const { method, given, digest } of this.reads) {
        if (digestOf(await invokeOn(snapshot, method, given)) !== digest) throw this.lost();
      }
      return snapshot;
    } catch (error) {
      await snapshot.close().catch(unlessLost);
      throw error;
    }
  }

  private lost(): EtpError {
    return new EtpError(netMessages.snapshotLost({ place: this.route.name }));
  }
}
