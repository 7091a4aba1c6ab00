import { expect, test } from 'vitest';
import { deleteReplicate } from '../../src/etp/replicates.js';
import { ACCOUNTS, accounts, add, ET, read, responses } from '../net/calls.js';
import { ADD_MASTER, deck, defineAccounts, replicateEvery, storeLine } from '../net/commands.js';
import { jsonLines, openCli } from '../support/cli.js';
import { id, load, makeMaster, makeReplicate, recordsOf } from '../support/core.js';
import { openTestSite } from '../support/site.js';

const giving = (password, call) => ({ ...call, additions3: password.padEnd(8) });

test('no password opens a replicate, and its file keeps the password when the definition goes', async () => {
  const site = await openTestSite();
  await makeMaster(site, '10/11', {}, ACCOUNTS);
  await load(site, '10/11', accounts(2));
  await makeReplicate(site, '20/11', '10/11', {}, { password: 'SESAME' });
  const user = () => site.database(20).connect();
  expect(await responses(user(), read(1), add('X'), giving('SESAME', add('X')))).toEqual([0, 17, 17]);

  await deleteReplicate(site, id('20/11'));
  await site.reopen();
  const changes = [add('X'), { ...add('X'), command: 'A1', isn: 1, options: 'H' }, { command: 'E1', fnr: 11, isn: 1 }];
  expect(await responses(user(), ...changes, ...changes.map((call) => giving('WRONG', call)), read(1), ET)).toEqual([
    202, 202, 202, 201, 201, 201, 0, 0,
  ]);
  await expect(load(site, '20/11', [{ AA: 'X' }])).rejects.toThrow('ETP1440');
  await expect(site.database(20).refreshFile(11)).rejects.toThrow('ETP1440');
  await expect(makeReplicate(site, '20/11')).rejects.toThrow('ETP1440');
  await expect(makeReplicate(site, '20/11', '10/11', {}, { password: 'WRONG' })).rejects.toThrow('ETP1441');
  expect(await recordsOf(site, '20/11')).toEqual(accounts(2));

  await makeReplicate(site, '20/11', '10/11', {}, { password: 'SESAME' });
  await deleteReplicate(site, id('20/11'));
  expect(await responses(user(), giving('sesame', add('K3', 100)), add('Y'), ET)).toEqual([0, 202, 0]);
  expect(await recordsOf(site, '20/11')).toEqual(accounts(3));
});

test('the password needs no other deck, survives an archive, and can be removed', async () => {
  const [cli, other] = [openCli(), openCli()];
  const store = (file) => ({ input: jsonLines([storeLine({ AA: 'K2', AM: 100 })]).replace('10/11', file) });
  await defineAccounts(cli, accounts(1));
  await cli.succeed('batch -', deck(...ADD_MASTER, 'ADD REPLICATE', '20,11,Y,SESAME,10,11,153,Y,I,EXIT'));
  await cli.succeed('apply -', store('10/11'));
  await cli.succeed('batch -', deck(...replicateEvery(), 'DELETE REPLICATE', '20,11,EXIT'));
  await cli.succeed('save all.etp');
  await other.succeed(['restore', `${cli.folder}/all.etp`]);
  expect(await other.records('20/11')).toEqual(accounts(2));
  const remove = { input: jsonLines([{ ops: [{ op: 'delete', file: '20/11', isn: 2 }] }]) };
  expect((await other.run('apply -', remove)).stderr).toContain('response 202');
  await other.succeed('file unprotect 20/11');
  await other.succeed('apply -', remove);
  expect(await other.succeed('history')).toContain('FILE UNPROTECT 20/11');
});
