import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { shippedPath } from '../../src/text/shipped.js';
import { ET, openFolder, recordCall } from './folder.js';

function openExamples() {
  const folder = openFolder({});
  cpSync(shippedPath('data/programs'), folder.path, { recursive: true });
  return { ...folder, read: (name) => readFileSync(join(folder.home, name), 'utf8') };
}

test('WADUSER2 keeps the management out of database 30', async () => {
  const calls = [
    recordCall(1, { record: { DEPT: 'SALE10' } }),
    recordCall(2, { record: { DEPT: 'MGMT10' } }),
    recordCall(3, { record: { DEPT: 'MGMT10' }, replicate: '20/11' }),
    recordCall(4, { selected: false }),
  ];
  expect(await openExamples().programs.filterRecords(calls)).toEqual([true, false, true, false]);
});

test('WADUSER3 hides routine messages and logs the others', async () => {
  const { programs, read } = openExamples();
  const warning = { code: 'ETP0500', severity: 'warning', text: 'Look.' };
  expect(await programs.filterMessage({ code: 'ETP0501', severity: 'info', text: 'Done.' })).toBeUndefined();
  expect(await programs.filterMessage(warning)).toEqual(warning);
  expect(read('operator.log')).toMatch(/^\S+Z ETP0500 Look\.\n$/);
});

test('AFTERET leaves a trigger file', async () => {
  const { programs, read } = openExamples();
  await programs.startAfterEt('AFTERET', ET);
  expect(read('replicate.trigger')).toBe('A6A6BDBD561F6000 HAL 10/152\n');
});

test('STCK shows a time stamp', async () => {
  const { programs } = openExamples();
  expect(await programs.list()).toEqual(['AFTERET', 'READISN', 'STCK', 'WADUSER2', 'WADUSER3']);
  expect(await programs.run('stck', ['a6a6bdbd561f6000'])).toEqual([
    expect.stringMatching(/^A6A6BDBD561F6000 1992-11-26T10:07:29\.3\d\dZ$/),
  ]);
});

test('the examples meet the published types, and those agree with what is passed', () => {
  const { home } = openExamples();
  const built = (path) => JSON.stringify(shippedPath(`dist/src/${path}`));
  writeFileSync(
    join(home, 'agree.ts'),
    `import type * as Passed from ${built('etp/programs.js')};
     import type { Message } from ${built('messages/message.js')};
     import type * as Published from './programs/parameters.js';
     type Same<A, B> = [Required<A>, Required<B>] extends [Required<B>, Required<A>] ? true : false;
     export const same: [
       Same<Passed.RecordExitParameters, Published.RecordExitParameters>,
       Same<Passed.EtProgramParameters, Published.EtProgramParameters>,
       Same<Message & { number: number }, Published.MessageExitParameters>,
     ] = [true, true, true];`,
  );
  const compilerOptions = {
    ...{ strict: true, checkJs: true, noEmit: true, skipLibCheck: true, module: 'nodenext' },
    ...{ types: ['node'], typeRoots: [shippedPath('node_modules/@types')] },
  };
  writeFileSync(join(home, 'package.json'), '{"type":"module"}');
  writeFileSync(join(home, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  const tsc = spawnSync(process.execPath, [shippedPath('node_modules/typescript/bin/tsc'), '-p', home]);
  expect([tsc.status, `${tsc.stdout}${tsc.stderr}`]).toEqual([0, '']);
});
