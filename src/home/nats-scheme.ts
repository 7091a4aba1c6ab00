import { EtpError } from '../messages/message.js';
import { streamMessages } from '../messages/stream.js';
import type { StreamTarget } from '../targets/nats/target.js';
import { joinServers, readStreamUrl } from '../targets/nats/url.js';
import { lazyTarget } from './lazy-target.js';
import type { Remotes } from './remotes.js';
import type { Scheme } from './schemes.js';

export function natsScheme(show: (url: string) => string): Scheme {
  return {
    example: 'nats://one.example:4222,two.example:4222/ETP',
    prepare: joinServers,
    faultOf(url) {
      const read = readStreamUrl(url);
      return typeof read === 'string' ? read : undefined;
    },
    open(url, place) {
      const read = readStreamUrl(url);
      if (typeof read === 'string') throw new Error(`A URL was opened though ${read}`);
      const { load, ...remote } = lazyTarget(place, streamMessages.onlyPublications(place), async () =>
        (await import('../targets/nats/target.js')).openStreamTarget({ ...read, ...place, shown: show(url.href) }),
      );
      return { ...remote, stream: load };
    },
  };
}

export async function streamAt(remotes: Remotes, dbid: number): Promise<StreamTarget> {
  const stream = remotes.find(dbid)?.stream;
  if (stream === undefined) throw new EtpError(streamMessages.notAStream({ dbid }));
  return stream();
}
