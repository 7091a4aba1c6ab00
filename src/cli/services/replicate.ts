import { announcing } from '../../etp/presence.js';
import { messageLog } from './log.js';
import type { Service } from './service.js';

export interface ReplicateServiceOptions {
  replicate?: boolean;
}

export function replicateService({ replicate }: ReplicateServiceOptions): Service[] {
  if (!replicate) return [];
  const start: Service = async (home) => {
    const { replicateContinuously } = await import('../../etp/tasks/continuous.js');
    const stop = new AbortController();
    // It rejects only on a fault of ours, and that ends the process: a server must not go on without replicating.
    const running = announcing(home, 'continuous replication', () =>
      replicateContinuously(home, { signal: stop.signal, onMessage: messageLog('replicate') }),
    );
    return {
      label: 'replicate',
      stop() {
        stop.abort();
        return running;
      },
    };
  };
  return [start];
}
