import {
  JetStreamApiError,
  type JetStreamManager,
  jetstream,
  jetstreamManager,
  type StoredMsg,
  type StreamConfig,
  type StreamInfo,
} from '@nats-io/jetstream';
import { connect, headers, type NatsConnection, TimeoutError } from '@nats-io/transport-node';
import { EtpError } from '../../messages/message.js';
import { streamMessages } from '../../messages/stream.js';
import { reasonOf } from '../sql/line.js';
import type { StreamUrl } from './url.js';

export interface Address extends StreamUrl {
  dbid: number;
  /** The URL without its credentials. */
  shown: string;
  scratchPath: string;
}

interface Outgoing {
  stream: string;
  subject: string;
  data: Uint8Array;
  headers?: Record<string, string>;
  expect?: { lastSequence: number } | { lastSubjectSequence: number };
}

interface Open {
  connection: NatsConnection;
  api: JetStreamManager;
}

/** Beyond any limit of our own. */
const DRIVER_TIMEOUT_MS = 2 * 86_400_000;

/** JetStream's error codes. */
const NO_STREAM = 10_059;
const NAME_IN_USE = 10_058;
const WRONG_LAST_SEQUENCE = 10_071;
/** Refusals that waiting does not cure: too large a message, no room, a bad setting, a subject that is taken. */
const LASTING = [10_002, 10_027, 10_047, 10_052, 10_054, 10_060, 10_065, 10_074, 10_097, 10_109, 10_113];

/**
 * JetStream's requests, each with a time limit. After any failure the next request connects anew, to any of the
 * servers. The driver never reconnects by itself, so it sends nothing late that its caller has given up.
 */
export class Line {
  readonly place: string;
  private opening: Promise<Open> | undefined;
  private readonly watchers = new Map<() => void, string>();
  private closed = false;

  constructor(readonly address: Address) {
    this.place = `DBID ${address.dbid} at ${address.shown}`;
  }

  server(): Promise<{ maxPayload: number; isClustered: boolean }> {
    return this.call(async ({ connection: { info } }) => ({
      maxPayload: info?.max_payload ?? 0,
      isClustered: Boolean(info?.cluster),
    }));
  }

  info(stream: string): Promise<StreamInfo | undefined> {
    return this.call(({ api }) => api.streams.info(stream).catch(unless(NO_STREAM)));
  }

  async create(config: Partial<StreamConfig> & { name: string }): Promise<void> {
    await this.call(({ api }) => api.streams.add(config).catch(unless(NAME_IN_USE)));
  }

  /**
   * Asks the stream's leader for a message, and gives the way to wait for it. Only that wait has the time limit, as the
   * answer may lie behind many others on a slow line, or unread while the caller works.
   */
  ask(stream: string, which: { seq: number } | { last_by_subj: string }): () => Promise<StoredMsg | undefined> {
    return this.start(
      async ({ api }) => (await api.streams.getMessage(stream, which).catch(unless(NO_STREAM))) ?? undefined,
    );
  }

  get(...given: Parameters<Line['ask']>): Promise<StoredMsg | undefined> {
    return this.ask(...given)();
  }

  /** Gives the message's sequence, or nothing if the expectation was not met. */
  publish({ stream, subject, data, expect, headers: given = {} }: Outgoing): Promise<number | undefined> {
    return this.call(async ({ connection }) => {
      const options = { headers: headers(), expect: { ...expect, streamName: stream } };
      for (const [name, value] of Object.entries(given)) options.headers.set(name, value);
      const client = jetstream(connection, { timeout: DRIVER_TIMEOUT_MS });
      return (await client.publish(subject, data, options).catch(unless(WRONG_LAST_SEQUENCE)))?.seq;
    });
  }

  /** Calls back at each message on the subject, as long as there is a connection. It may miss some. */
  watch(subject: string, wake: () => void): void {
    this.watchers.set(wake, subject);
    this.opening?.then(({ connection }) => connection.subscribe(subject, { callback: wake })).catch(() => {});
  }

  close(): void {
    this.closed = true;
    this.drop();
  }

  private call<Result>(work: (open: Open) => Promise<Result>): Promise<Result> {
    return this.start(work)();
  }

  private start<Result>(work: (open: Open) => Promise<Result>): () => Promise<Result> {
    this.opening ??= this.connect();
    const { opening } = this;
    const answer = opening.then(work);
    // Nobody may come to wait for it.
    answer.catch(() => {});
    return async () => {
      let timer: NodeJS.Timeout | undefined;
      try {
        await opening;
        const silence = new Promise<never>((_, reject) => {
          // If this process was the one that stood still, the answer is read first.
          timer = setTimeout(() => setImmediate(reject, new TimeoutError()), this.address.timeoutMs);
        });
        return await Promise.race([answer, silence]);
      } catch (error) {
        if (this.opening === opening) this.drop();
        throw this.explain(error instanceof Error ? error : new Error(String(error)));
      } finally {
        clearTimeout(timer);
      }
    };
  }

  private connect(): Promise<Open> {
    if (this.closed) return Promise.reject(new Error('its connection has been closed'));
    const { servers, credentials, timeoutMs: timeout } = this.address;
    const options = { servers: [...servers], ...credentials, timeout, name: 'etp', reconnect: false };
    const opening = connect({ ...options, noAsyncTraces: true }).then(async (connection) => {
      void connection.closed().then(() => this.opening === opening && this.drop());
      for (const [callback, subject] of this.watchers) connection.subscribe(subject, { callback });
      return { connection, api: await jetstreamManager(connection, { timeout: DRIVER_TIMEOUT_MS, checkAPI: false }) };
    });
    return opening;
  }

  private drop(): void {
    this.opening?.then(({ connection }) => connection.close()).catch(() => {});
    this.opening = undefined;
  }

  private explain(error: Error): EtpError {
    const { place } = this;
    if (error instanceof TimeoutError) {
      return new EtpError(streamMessages.streamSilent({ place, seconds: this.address.timeoutMs / 1000 }));
    }
    const isLasting = error instanceof JetStreamApiError && LASTING.includes(error.code);
    // The driver says "not enabled" whenever nobody listens, as during an election.
    const isUnheard = error.name === 'JetStreamNotEnabled';
    const reason = isUnheard ? 'JetStream is not enabled, or the stream has no leader' : reasonOf(error);
    return new EtpError((isLasting ? streamMessages.streamRefused : streamMessages.streamLost)({ place, reason }));
  }
}

function unless(code: number): (error: unknown) => undefined {
  return (error) => {
    if (error instanceof JetStreamApiError && error.code === code) return undefined;
    throw error;
  };
}
