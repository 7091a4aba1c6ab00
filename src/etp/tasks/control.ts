import { taskMessages } from '../../messages/core.js';
import type { Message } from '../../messages/message.js';
import { amend, KIND, put, readDocument } from '../documents.js';
import { type Activity, announcing } from '../presence.js';
import type { Site } from '../site.js';
import { foreseenCause, postponedFor, transientCause } from '../transient.js';

export interface TaskControls {
  /** Ends the task at a transaction boundary. */
  signal?: AbortSignal;
  /** Gets each message that WADUSER3 lets through. */
  onMessage?(message: Message): void;
}

/** How a task ended. Its severity is that of its worst message, whatever WADUSER3 made of it. */
export interface TaskEnd {
  stopped: boolean;
  severity: Message['severity'];
}

const STOP_POLL_MS = 500;
const RANKS = ['info', 'warning', 'error'];

export async function readStopFlag(site: Site): Promise<boolean> {
  return (await readDocument<boolean>(site, KIND.stopFlag)) ?? false;
}

export function setStopFlag(site: Site, stop: boolean): Promise<void> {
  return amend(site, `CONTROL TASKS: ${stop ? 'stopped' : 'enabled'}`, async () => [
    put(KIND.stopFlag, stop || undefined),
  ]);
}

/** What the replication and clean-up tasks share: messages, the stop flag and the restart interval. */
export class Task {
  private severity: Message['severity'] = 'info';
  private flagSeen = false;

  constructor(
    private readonly site: Site,
    private readonly controls: TaskControls,
  ) {}

  async notify(message: Message): Promise<void> {
    let shown: (Message | undefined)[];
    try {
      shown = [await this.site.programs.filterMessage(message)];
    } catch (error) {
      shown = [message, { ...foreseenCause(error), severity: 'warning' }];
      this.raise('warning');
    }
    this.raise(message.severity);
    for (const one of shown) if (one !== undefined) this.controls.onMessage?.(one);
  }

  /** An administration file that cannot be reached stops nothing that is under way. */
  async isStopped(): Promise<boolean> {
    if (!this.flagSeen && !this.controls.signal?.aborted) {
      this.flagSeen = await readStopFlag(this.site).catch((error) => !transientCause(error));
    }
    return this.flagSeen || this.controls.signal?.aborted === true;
  }

  /** Runs `pass` once or, with a restart interval, until the task is stopped. */
  run(activity: Activity, pass: () => Promise<void>, restartIntervalMs: number | undefined): Promise<TaskEnd> {
    return announcing(this.site, activity, () => this.repeat(pass, restartIntervalMs));
  }

  private async repeat(pass: () => Promise<void>, restartIntervalMs: number | undefined): Promise<TaskEnd> {
    if (await this.isStopped()) {
      await this.notify(this.flagSeen ? taskMessages.disabled() : taskMessages.stopped());
      return { stopped: true, severity: this.severity };
    }
    do {
      try {
        await pass();
      } catch (error) {
        await this.notify(postponedFor(this.site.admin, transientCause(error)));
      }
    } while (restartIntervalMs !== undefined && (await this.rest(restartIntervalMs)));
    const stopped = this.flagSeen || this.controls.signal?.aborted === true;
    if (stopped) await this.notify(taskMessages.stopped());
    return { stopped, severity: this.severity };
  }

  /** Gives whether to go on. It watches the flag, so that a stop need not wait out an interval of hours. */
  private async rest(durationMs: number): Promise<boolean> {
    for (let left = durationMs; left > 0 && !(await this.isStopped()); left -= STOP_POLL_MS) {
      await this.site.sleep(Math.min(left, STOP_POLL_MS), this.controls.signal);
    }
    return !(await this.isStopped());
  }

  private raise(severity: Message['severity']): void {
    if (RANKS.indexOf(severity) > RANKS.indexOf(this.severity)) this.severity = severity;
  }
}
