import { headers } from '@nats-io/transport-node';
import { describe, expect, test } from 'vitest';
import { modifyConfirmation } from '../../src/etp/confirmation.js';
import { addReplicate, deleteReplicate, modifyReplicate } from '../../src/etp/replicates.js';
import { Session } from '../../src/etp/session.js';
import { cleanUpLogs } from '../../src/etp/tasks/cleanup.js';
import { verifyFiles } from '../../src/etp/verify/verify.js';
import { streamAt } from '../../src/home/nats-scheme.js';
import { readUrl } from '../../src/home/schemes.js';
import { readStreamUrl } from '../../src/targets/nats/url.js';
import { shownUrl } from '../../src/text/shown-url.js';
import {
  define,
  field,
  id,
  interceptRuns,
  load,
  loggedIn,
  makeMaster,
  makeReplicate,
  only,
  recordsOf,
  remove,
  replicate,
  replicateOf,
  STAFF,
  states,
  store,
  transact,
  update,
} from '../support/core.js';
import { openRelay, PASSWORD } from '../support/servers.js';
import { openTestSite } from '../support/site.js';
import { openBranch, openHeadOffice } from './following.js';
import { eventually, natsForTests } from './nats.js';

const [BEHIND, STARTS, CURRENT] = ['ETP1172', 'ETP1173', 'ETP1175'];
const NOTES = { fields: [field('AA', 8, 'A'), field('LB', 0, 'A', 'LB', 'NU')], derived: [] };
const many = (count, from = 1) => Array.from({ length: count }, (_, at) => ({ isn: from + at, AE: 'x'.repeat(20) }));
const responses = ({ messages }) => messages.flatMap(({ response }) => response ?? []);

async function verdicts(site, repair = false) {
  const codes = [];
  for await (const { messages } of verifyFiles(site, { files: [id('50/11')], repair })) codes.push(messages[0].code);
  return codes;
}

describe('URLs', () => {
  const read = (text) => readStreamUrl(readUrl(text).url);

  test.each([
    'nats://u:p%2C@a:1,b,[::1]:3/S?max-age=2h',
    'nats://u:p%2C@a:1,nats://u:p%2C@b, nats://[::1]:3/S?max-age=2h',
    'nats://u:p,@a:1/S?server=b&server=[::1]:3&max-age=2h',
  ])('%s names three servers', (text) => {
    const wanted = { servers: ['a:1', 'b', '[::1]:3'], stream: 'S', credentials: { user: 'u', pass: 'p,' } };
    expect(read(text)).toMatchObject({ ...wanted, maxAgeMs: 7_200_000 });
  });

  test.each([
    ['nats://s3cret@a:1,nats://s3cret@b:0', 'HOST:PORT'],
    ['nats://u:s3cret@a,/S', 'HOST:PORT'],
    ['nats://u:12/s3cret@a', "stream's name"],
    ['nats://s3cret@a/x.y', "stream's name"],
    ['nats://a/S_STATE', '_STATE'],
    ['nats://a?token=s3cret', 'no options but'],
    ['nats://a?max-age=7', 'max-age is'],
    ['nats://a?max-bytes=1.5G', 'max-bytes is'],
    ['nats://a?replicas=6', 'replicas is'],
    ['nats://a?timeout=', 'timeout'],
    ['nats://u:s3cret%@a', '%25'],
  ])('%s is refused without its secret', (text, reason) => {
    expect(() => read(text)).toThrow(reason);
    expect(() => read(text)).not.toThrow('s3cret');
    expect(shownUrl(text)).not.toContain('s3cret');
  });
});

describe('a server', () => {
  const nats = natsForTests('max_payload: 16384');

  async function open(options = '') {
    const stream = nats.createStream(options);
    return { stream, ...(await openHeadOffice(stream.url)), branch: await openBranch(stream.url) };
  }

  /** The head office reaches the server through a relay, which does this to the first message that matches. */
  async function breakAt(site, stream, pattern, fate) {
    const relay = await openRelay(stream.url);
    await site.remotes.set(50, relay.url);
    let fired = false;
    relay.intercept = (text) => {
      if (fired || !pattern.test(text)) return undefined;
      fired = true;
      return fate;
    };
  }

  test('gets the documented lines', async () => {
    const stream = nats.createStream();
    const site = await openTestSite();
    await site.remotes.set(50, stream.url);
    await makeMaster(site);
    await transact(site, [store({ AA: 'a' })]);
    await makeReplicate(site, '50/11');
    const { stamp } = await transact(site, [store({ AE: 'É', AQ: [{ AS: 1, AT: [2] }] }), remove(1)]);
    await replicate(site);
    const [[start], , [end], changes] = await stream.publications();
    const [{ link }] = end.replicates;
    expect(start.replicates).toMatchObject([
      { kind: 'start', definition: { master: '10/11', fdt: STAFF }, confirmation: { copiedThrough: 0 } },
    ]);
    expect(changes).toEqual([
      { op: 'put', fnr: 11, record: { isn: 2, AE: 'É', AQ: [{ AS: 1, AT: [2] }] } },
      { op: 'delete', fnr: 11, record: { isn: 1, AA: 'a' } },
      {
        op: 'confirm',
        replicates: [
          {
            ...{ fnr: 11, kind: 'change', previous: link.id },
            link: { origin: start.replicates[0].link.id, number: 4, id: expect.any(String) },
            confirmation: { stamp, last: { stamp, sequence: 2 } },
          },
        ],
      },
    ]);
    const { headers } = (await stream.messages()).at(-1);
    expect([headers.get('Etp-Format'), headers.get('Etp-Part')]).toEqual(['1', '1/1']);
  });

  test('a record larger than a message, and bytes that are no text, arrive as they are', async () => {
    const { stream, site } = await open();
    await cleanUpLogs(site);
    await makeMaster(site, '10/12', {}, NOTES);
    await makeReplicate(site, '50/12', '10/12');
    const LB = '日本\n'.repeat(40_000).trim();
    await transact(site, [store({ LB }, '10/12')]);
    const session = new Session(site);
    await session.call(10, { command: 'N1', fnr: 12, buffers: [{ format: 'AA.', record: '\xe9\xff\x80     ' }] });
    await session.commit();
    await session.close();
    await replicate(site);
    const branch = await openBranch(stream.url, { fnrs: [12] });
    await branch.catchUp();
    const images = async (one, dbid) => {
      const snapshot = await one.database(dbid).snapshot();
      return snapshot.readRecords(12, { afterIsn: 1, limit: 9 }).finally(() => snapshot.close());
    };
    expect(await branch.records(12)).toEqual([
      { isn: 1, LB },
      { isn: 2, AA: 'éÿ€' },
    ]);
    expect(await images(branch.site, 20)).toEqual(await images(site, 10));
    expect((await stream.messages()).at(-1).headers.get('Etp-Part')).toBe('21/21');
  });

  test.each([
    ['its second part is lost', /Etp-Part: 2\//, 'drop', false],
    ['the answer to its last part is lost', /Etp-Part: (\d+)\/\1\r/, 'cut', true],
    ['its checkpoint is lost', /HPUB \S+checkpoint/, 'drop', true],
  ])('a transaction is published once when %s', async (_, pattern, fate, hasLanded) => {
    const { stream, site, model, branch } = await open();
    await transact(
      site,
      many(600, 100).map((record) => store(record)),
    );
    await breakAt(site, stream, pattern, fate);
    expect(responses(await replicate(site))).toEqual([148]);
    await branch.catchUp();
    expect(await branch.records()).toEqual([...model.current(), ...(hasLanded ? many(600, 100) : [])]);
    expect((await replicate(site)).severity).toBe('info');
    await branch.catchUp();
    expect(await branch.records()).toEqual(await recordsOf(site, '10/11'));
    expect((await stream.publications()).flat().filter(({ record }) => record?.isn === 100)).toHaveLength(1);
    await stream.purge();
    expect(await states(site)).toEqual({ '50/11': 'ok 0' });
  });

  test('a publication that retention removes before it is confirmed is published again', async () => {
    const { stream, site, model, branch, publish } = await open();
    const early = await openBranch(stream.url);
    await branch.catchUp();
    await model.run(5);
    await breakAt(site, stream, /HPUB \S+checkpoint/, 'drop');
    expect(responses(await replicate(site))).toEqual([148]);
    await early.catchUp();
    await stream.purge();
    await model.run(5);
    await replicate(site);
    expect(await branch.catchUp()).toEqual([CURRENT]);
    await expect(early.catchUp()).rejects.toThrow(BEHIND);
    await publish();
    await early.catchUp();
    expect([await branch.records(), await early.records()]).toEqual([model.current(), model.current()]);
  });

  test('two tasks that race publish each run once', async () => {
    const { stream, site, branch } = await open();
    const rival = await openTestSite();
    await rival.remotes.set(50, stream.url);
    const runs = [];
    await transact(
      site,
      many(600, 100).map((record) => store(record)),
    );
    await replicate(interceptRuns(site, async (run) => runs.push(run) && { outcome: 'overtaken' }));
    const results = await Promise.all([site, rival].map((one) => one.target(50).apply(runs[0])));
    expect(results.map(({ outcome }) => outcome).sort()).toEqual(['applied', 'overtaken']);
    await branch.catchUp();
    expect(await branch.records()).toEqual(await recordsOf(site, '10/11'));
  });

  test('silence and a wrong password are transient, and show no password', async () => {
    const { stream, site, model } = await open();
    await model.run(5);
    await breakAt(site, { url: `${stream.url}?timeout=1` }, /HPUB/, 'mute');
    const silent = await replicate(site, { skipEts: 0 });
    await site.remotes.set(50, stream.url.replace(PASSWORD, `${PASSWORD}x`));
    const refused = await replicate(site);
    expect([responses(silent), responses(refused)]).toEqual([[224], [148]]);
    expect(JSON.stringify([silent, refused])).not.toContain(PASSWORD);
    await site.remotes.set(50, stream.url);
    await replicate(site);
    expect(await stream.read(11)).toEqual(model.current());
  });

  test('the time that a reader spends on one publication does not count against the next', async () => {
    const stream = nats.createStream('?timeout=1');
    const { site } = await openHeadOffice(stream.url);
    const { line } = (await streamAt(site.remotes, 50)).stream;
    await line.server();
    const answers = [1, 2].map((seq) => line.ask(stream.name, { seq }));
    await new Promise(setImmediate);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1100);
    expect([(await answers[0]()).seq, (await answers[1]()).seq]).toEqual([1, 2]);
  });

  test('the confirmation outlasts retention, and verify says what it could compare', async () => {
    const stream = nats.createStream('?max-age=1s');
    const { site, model } = await openHeadOffice(stream.url);
    await eventually(async () => expect((await stream.info()).state.messages).toBe(0));
    await site.reopen();
    await model.run(5);
    expect(await replicate(site)).toMatchObject({ severity: 'info', databases: [{ copied: 0 }] });
    await cleanUpLogs(site);
    expect([await states(site), await loggedIn(site), await verdicts(site)]).toEqual([
      { '50/11': 'ok 0' },
      0,
      ['ETP1162'],
    ]);
    await expect((await openBranch(stream.url)).catchUp()).rejects.toThrow('ETP1171');
  });

  test('a repair reaches the followers', async () => {
    const { site, model, branch } = await open();
    await model.run(20);
    await modifyConfirmation(site, id('50/11'), 'FFFFFFFFFFFFFFFF');
    await branch.catchUp();
    expect(await branch.records()).not.toEqual(model.current());
    const found = [await verdicts(site), await verdicts(site, true), await verdicts(site)];
    expect(found.flat()).toEqual(['ETP0501', 'ETP0502', 'ETP0500']);
    expect([await branch.catchUp(), await branch.records()]).toEqual([[CURRENT], model.current()]);
  });

  test('a follower that is behind starts from a new copy, which the others pass over', async () => {
    const { stream, site, model, branch, publish } = await open();
    const late = await openBranch(stream.url, only('D', 'F'));
    await late.catchUp();
    const old = await late.records();
    await model.run(20);
    await replicate(site);
    await branch.catchUp();
    await stream.purge();
    await expect(late.catchUp()).rejects.toThrow(BEHIND);
    await model.run(10);
    await load(site, '10/11', many(2500, 1000));
    await breakAt(site, stream, /"after":[1-9]/, 'drop');
    await expect(publish()).rejects.toThrow('ETP1150');
    await expect(late.catchUp()).rejects.toThrow(BEHIND);
    expect(await late.records()).toEqual(old);
    await publish();
    await transact(site, [remove(1000), store({ AL: 'F' })]);
    await replicate(site);
    expect([await late.catchUp(), await branch.catchUp()]).toEqual([[BEHIND, STARTS, CURRENT], [CURRENT]]);
    const all = await recordsOf(site, '10/11');
    expect([await branch.records(), await late.records()]).toEqual([
      all,
      all.filter(({ AL }) => AL === 'D' || AL === 'F'),
    ]);
    expect(await verdicts(site)).toEqual(['ETP0500']);
  });

  test('a copy that the stream cannot hold is reported', async () => {
    const stream = nats.createStream('?max-bytes=20k');
    const { site, publish } = await openHeadOffice(stream.url);
    await load(site, '10/11', many(600, 100));
    await expect(publish()).rejects.toThrow('ETP1161');
  });

  test('losing only what concerns others is no gap, nor is a stream that was deleted', async () => {
    const { stream, site, model, branch } = await open();
    await branch.catchUp();
    await cleanUpLogs(site);
    await makeMaster(site, '10/12');
    await makeReplicate(site, '50/12', '10/12');
    await transact(site, [store({}, '10/12')]);
    await replicate(site);
    await stream.administer((api) => api.streams.delete(stream.name));
    await model.run(5);
    await replicate(site);
    expect([await branch.catchUp(), await branch.records()]).toEqual([[CURRENT], model.current()]);
  });

  test('a transaction over two replicates reaches a follower in one commit, or waits', async () => {
    const { stream, site } = await open();
    await cleanUpLogs(site);
    await makeMaster(site, '10/12');
    await makeReplicate(site, '50/12', '10/12');
    const branch = await openBranch(stream.url, { fnrs: [11, 12] });
    await branch.catchUp();
    const both = (isn) => transact(site, [store({ isn }), store({ isn }, '10/12')]).then(() => replicate(site));
    await both(100);
    const commits = [];
    await branch.catchUp(interceptRuns(branch.site, (run, apply) => commits.push(run) && apply()));
    expect(commits).toMatchObject([{ replicates: [11, 12].map((fnr) => ({ fnr, changes: [{ isn: 100 }] })) }]);
    await transact(site, [store({}, '10/12')]);
    await replicate(site);
    await stream.purge();
    await both(200);
    await expect(branch.catchUp()).rejects.toThrow('File 20/12 has fallen behind');
    expect((await branch.records()).at(-1)).toEqual({ isn: 100 });
  });

  test('a new field arrives, and a new unique descriptor only after the values that repeated', async () => {
    const { site, branch } = await open();
    await branch.catchUp();
    await transact(site, [store({ isn: 100, AM: 5 }), store({ isn: 101, AM: 5 })]);
    const unique = (one) => (one.name === 'AM' ? { ...one, options: ['DE', 'UQ'] } : one);
    await transact(
      site,
      (await recordsOf(site, '10/11')).map(({ isn }) => update(isn, { AM: isn })),
    );
    const fdt = { ...STAFF, fields: [...STAFF.fields.map(unique), field('ZZ', 4, 'U', 'NU')] };
    await site.database(10).alterFile(11, fdt);
    await transact(site, [update(100, { ZZ: 7 })]);
    let steps = Promise.resolve();
    const stepwise = interceptRuns(site, (_, apply) => {
      steps = steps.then(() => branch.catchUp()).then(apply);
      return steps;
    });
    expect((await replicate(stepwise, { skipEts: 0 })).severity).toBe('info');
    await branch.catchUp();
    expect([await branch.records(), await branch.site.database(20).fdt(11)]).toEqual([
      await recordsOf(site, '10/11'),
      fdt,
    ]);
    expect(await verdicts(site)).toEqual(['ETP0500']);
  });

  test('followers go along when the head office changes the ranges, and wait when it deletes the replicate', async () => {
    const { site, model, branch } = await open();
    await branch.catchUp();
    await modifyReplicate(site, replicateOf('50/11', '10/11', only('D', 'F')));
    expect(await branch.catchUp()).toEqual([STARTS, CURRENT]);
    await model.run(10);
    await replicate(site);
    await deleteReplicate(site, id('50/11'));
    await expect(branch.catchUp()).rejects.toThrow('ETP1170');
    expect(await branch.records()).toEqual(model.current().filter(({ AL }) => AL === 'D' || AL === 'F'));
  });

  test("another program's message is passed over, and one that cannot be read is named", async () => {
    const { stream, site, model, branch } = await open();
    const send = (text, format) =>
      stream.administer(async (api) => {
        const given = headers();
        if (format)
          for (const pair of [
            ['Etp-Format', format],
            ['Etp-Part', '1/1'],
          ])
            given.set(...pair);
        return (await api.jetstream().publish(`etp.${stream.name}`, text, { headers: given })).seq;
      });
    await send('hello');
    for (const [text, format, wanted] of [
      ['{}\n', '2', 'ETP1156'],
      ['{"op":', '1', 'ETP1155'],
      ['{"op":"confirm","replicates":[{"fnr":11}]}\n', '1', 'ETP1155'],
    ]) {
      const sequence = await send(text, format);
      await expect(branch.catchUp()).rejects.toThrow(`${wanted} Message ${sequence} `);
      await stream.administer((api) => api.streams.deleteMessage(stream.name, sequence, false));
    }
    await model.run(5);
    await replicate(site);
    await branch.catchUp();
    expect(await branch.records()).toEqual(model.current());
  });

  test("another program's stream, and a file with records of its own, are left alone", async () => {
    const { site, branch } = await open();
    const foreign = nats.createStream();
    await foreign.administer((api) => api.streams.add({ name: foreign.name, subjects: ['orders'] }));
    await site.remotes.set(51, foreign.url);
    await expect(addReplicate(site, replicateOf('51/11'))).rejects.toThrow('ETP1154');
    await site.remotes.set(52, nats.createStream('?replicas=3').url);
    await expect(addReplicate(site, replicateOf('52/11'))).rejects.toThrow('ETP1153');
    await expect(streamAt(site.remotes, 10)).rejects.toThrow('ETP1158');
    await define(branch.site, '20/11');
    await load(branch.site, '20/11', [{ isn: 1, AE: 'OWN' }]);
    await expect(branch.catchUp()).rejects.toThrow('ETP0428');
    expect(await branch.records()).toEqual([{ isn: 1, AE: 'OWN' }]);
  });
});
