import { streamAt } from '../../src/home/nats-scheme.js';
import { copyAgain } from '../../src/targets/nats/copy-again.js';
import { follow } from '../../src/targets/nats/follow/follower.js';
import { subscribe } from '../../src/targets/nats/follow/subscriptions.js';
import { BY_COUNTRY, id, makeMaster, makeReplicate, recordsOf } from '../support/core.js';
import { openTestSite } from '../support/site.js';
import { openModel } from './model.js';

/** A head office whose master 10/11 has records, and replicate 50/11 in the stream. */
export async function openHeadOffice(url, seed = 1) {
  const site = await openTestSite();
  await site.remotes.set(50, url);
  await makeMaster(site, '10/11', BY_COUNTRY);
  const model = openModel(site, seed);
  await model.run(20);
  await makeReplicate(site, '50/11');
  const publish = async (file = '50/11') =>
    copyAgain(site, await streamAt(site.remotes, 50), id(file), { notify: async () => {} });
  return { site, model, publish };
}

/** A branch whose files in DBID 20 follow those with the same numbers in the stream. */
export async function openBranch(url, { fnrs = [11], ranges = [] } = {}) {
  const site = await openTestSite();
  await site.remotes.set(50, url);
  for (const fnr of fnrs) {
    await subscribe(site, { file: id(`20/${fnr}`), source: id(`50/${fnr}`), confirmationFnr: 153, ranges });
  }
  return {
    site,
    records: (fnr = 11) => recordsOf(site, `20/${fnr}`),
    /** Gives the codes of its messages. */
    async catchUp(through = site) {
      const codes = [];
      const controls = { signal: new AbortController().signal, notify: ({ code }) => codes.push(code) };
      await follow(through, await streamAt(site.remotes, 50), { from: 50, into: 20, untilCurrent: true, ...controls });
      return codes;
    },
  };
}
