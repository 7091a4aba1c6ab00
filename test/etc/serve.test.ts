import { existsSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { NATIVE } from '../../src/adabas/call.js';
import { Line } from '../../src/net/adatcp/line.js';
import { dial } from '../../src/net/address.js';
import { inHome } from '../cli/staff.js';
import { openCli, parseLines } from '../support/cli.js';
import { id, makeMaster, makeReplicate, recordsOf } from '../support/core.js';
import { eventually } from '../support/pty.js';

test("the manual's example sends MYTRANS from DBID 0 to 30, and replicates by administration file 4/397", async () => {
  const cli = openCli();
  await inHome(cli, async (home) => {
    const site = { ...home, admin: id('4/397') };
    await makeMaster(site, '30/11');
    await makeReplicate(site, '20/11', '30/11');
  });
  cli.write('sample', 'ETCPARM 2,(0,30),1470,ADMIN=(4,397),TIMEOUT=60,TRNAME=MYTRANS\n');
  const server = cli.start('serve --etcparm sample --adatcp 2=0 --replicate');
  await server.waitFor(/^ready.*\n/);
  const port = Number(server.seen.stdout.split(':')[1]);
  async function store(user, dbid, record) {
    const line = new Line(dial({ host: '127.0.0.1', port }), NATIVE, 60_000);
    onTestFinished(() => line.close());
    await line.open({ user });
    // Our client names the DBID that the server has greeted it with.
    line.server.dbid = dbid;
    const { response } = await line.call({ command: 'N1', fnr: 11, buffers: [{ format: 'AA,1.', record }] });
    return response || (await line.call({ command: 'ET' })).response;
  }
  expect([await store('OTHER', 0, '1'), await store('MYTRANS', 30, '2'), await store('MYTRANS', 0, '3')]).toEqual([
    17, 17, 0,
  ]);
  await inHome(cli, (home) =>
    eventually(async () => expect(await recordsOf(home, '20/11')).toEqual([{ isn: 1, AA: '3' }])),
  );
  server.kill('SIGTERM');
  expect((await server.ended).status).toBe(0);
});

test('notices go to the log, without the password', async () => {
  const cli = openCli();
  cli.write('sample', Buffer.from('\ufeff ETCPARM *,ADMIN=(1,200,SESAME),\r\n  AMODE31=NO,ASYNCH=GONE\r\n', 'utf16le'));
  const server = cli.start('serve --etcparm sample --adatcp 10=0 --adatcp 20=0');
  await server.waitFor(/"ready".*\n/, 'stderr');
  expect(parseLines(server.seen.stderr).filter(({ service }) => service === 'etc')).toMatchObject([
    { code: 'ETP1323', level: 'info', text: expect.stringMatching(/^sample, line 1: ADMIN's password/) },
    { code: 'ETP1323', level: 'info', text: expect.stringMatching(/^sample, line 2: AMODE31/) },
    { code: 'ETP1325', level: 'warning' },
  ]);
  expect(server.seen.stderr).not.toContain('SESAME');
});

test.each([
  ['ETCPARM 10,PUSERS=5', 'ETP1322 sample, line 1: PUSERS takes a number from 100 to 99999.'],
  ['ETCPARM 10,ADMIN=(4,397)', 'ETP1324 --admin names 1/201, and ADMIN in sample names 4/397.'],
])('%s stops the server before it makes a home', async (text, message) => {
  const cli = openCli();
  cli.write('sample', text);
  const { status, stdout, stderr } = await cli.run('serve --etcparm sample --adatcp 10=0 --admin 1/201');
  expect([status, stdout, stderr.split('\n')[0], existsSync(cli.home)]).toEqual([1, '', message, false]);
});
