import { expect, test } from 'vitest';
import { textToBytes } from '../../../src/adabas/bytes.js';
import { withSystemFields } from '../../../src/adabas/control/system-fields.js';
import { define } from '../buffers/fixture.js';

const layout = define(`1,AA,2,A 1,CT,14,U,DT=E(DATETIME),SY=TIME,CR 1,UT,5,B,DT=E(UNIXTIME),SY=TIME
  1,US,3,A,MU,SY=OPUSER 1,JN,8,A,SY=JOBNAME`);
const at = (timeMs, OPUSER) => ({ timeMs, OPUSER, JOBNAME: 'JOB', SESSIONID: '', SESSIONUSER: '' });

test('a store fills all system fields, and an update all but those with CR', () => {
  const stored = withSystemFields(layout, ['a', '1', '', ['own'], 'own'], undefined, at(1000, textToBytes('JÖRG')));
  expect(stored).toEqual(['a', '19700101000001', '\x01', [textToBytes('JÖR')], 'JOB']);
  const updated = withSystemFields(layout, ['b', '2', '', [], ''], stored, at(258_000, 'EVE'));
  expect(updated).toEqual(['b', '19700101000001', '\x01\x02', ['EVE', textToBytes('JÖR')], 'JOB']);
});
