import type { Home } from '../../home/home.js';
import type { Ports } from './ports.js';

/** One part of `etp serve`. It has started, and can be used, when the promise is kept. */
export type Service = (home: Home, ports: Ports) => Promise<RunningService>;

export interface RunningService {
  /** Its word in the `ready` line, such as `tn3270=127.0.0.1:3270`. */
  label: string;
  /** Returns once it no longer uses the home. */
  stop(): Promise<void>;
}
