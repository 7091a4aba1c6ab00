import { expect, it } from 'vitest';
import { jsonLines, parseLines } from '../support/cli.js';
import { openStaff } from './staff.js';

const storing = (...ids: string[]) =>
  jsonLines([{ ops: ids.map((AA) => ({ op: 'store', file: '10/11', record: { AA } })) }]);

it('acknowledges each line of a slow pipe, and what it acknowledged survives a kill', async () => {
  const cli = await openStaff();
  const apply = cli.start('apply -');
  apply.child.stdin.write(storing('1', '2'));
  await apply.waitFor(/^\{"line":1,"stamp":"[0-9A-F]{16}","isns":\[1,2\]\}\n$/);
  apply.child.stdin.write(`\r\n${storing('3')}`);
  await apply.waitFor('"line":3');
  apply.kill('SIGKILL');
  await apply.ended;
  expect((await cli.records('10/11')).map(({ AA }) => AA)).toEqual(['1', '2', '3']);
});

it('backs out the first failing line, and names line, field and response', async () => {
  const cli = await openStaff();
  cli.write('changes.jsonl', storing('1') + storing('2', '1') + storing('3'));
  const { status, stdout, stderr } = await cli.run('apply changes.jsonl');
  expect(status).toBe(1);
  expect(parseLines(stdout).map(({ line }) => line)).toEqual([1]);
  expect(stderr).toMatch(/^ETP\d+ changes.jsonl, line 2, operation 2 on file 10\/11: Field AA .*response 198\)\.\n$/);
  expect(await cli.records('10/11')).toEqual([{ isn: 1, AA: '1' }]);
});

it.each(['SIGTERM', 'a closed pipe'])('says how far it got when %s stops it', async (cause) => {
  const cli = await openStaff();
  const apply = cli.start('apply -');
  apply.child.stdin.write(storing('1'));
  await apply.waitFor('"line":1');
  if (cause === 'SIGTERM') apply.kill(cause);
  else {
    apply.child.stdout.destroy();
    apply.child.stdin.write(storing('2') + storing('3'));
  }
  const { status, stderr } = await apply.ended;
  const applied = (await cli.records('10/11')).length;
  expect({ status, applied }).toEqual({ status: 1, applied: cause === 'SIGTERM' ? 1 : 2 });
  expect(stderr).toContain(`Nothing after line ${applied} has been applied`);
});
