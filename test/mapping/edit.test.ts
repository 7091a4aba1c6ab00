import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as edit from '../../src/mapping/edit.js';
import { EMPTY_MAPPING } from '../../src/mapping/model.js';
import { mapField } from '../../src/mapping/onto.js';
import { readMapping } from '../../src/mapping/read.js';
import { allTables, tablesOf } from '../../src/mapping/tables.js';
import { writeMapping } from '../../src/mapping/write.js';
import { EtpError } from '../../src/messages/message.js';
import { DDM, employees } from './employees.js';

const at = (field) => ({ schema: 'EMPLOYEES', field });
const table = (name) => ({ schema: 'EMPLOYEES', table: name });
const read = (text) => readMapping({ name: 'etp.map', text });
const shape = ({ schemas }) =>
  Object.fromEntries(
    allTables(tablesOf(schemas[0])).map(({ name, columns }) => [name, columns.map((one) => one.name).join(' ')]),
  );

test('tables follow the name of their schema, unless they have one of their own', () => {
  const mapping = edit.renameSchema(
    edit.renameTable(employees(), table('employees_lang'), 'tongues'),
    'employees',
    'Staff',
  );
  expect(Object.keys(shape(mapping)).join(' ')).toBe(
    'staff staff_address_line staff_income staff_income_bonus staff_leave_booked tongues staff_currency_salary',
  );
});

test('the columns of the ISN, of an occurrence and of a key are renamed in the tables below too', () => {
  const mapping = edit.renameField(edit.renameField(employees(), at('isn'), 'id'), at('income_index'), 'year');
  expect(shape(mapping).employees_income_bonus).toBe('id year bonus_index bonus');
  const keyed = edit.renameField(edit.setKey(mapping, 'EMPLOYEES', ['dept', 'AA']), at('DEPT'), 'unit');
  expect(shape(keyed).employees_income_bonus).toBe('unit personnel_id year bonus_index bonus');
  expect(shape(edit.setKey(keyed, 'EMPLOYEES', [])).employees_lang).toBe('id lang_index lang');
});

test('a group or table is deleted with what is in it, and a key loses its deleted field', () => {
  let mapping = edit.setKey(employees(), 'EMPLOYEES', ['CITY', 'NAME']);
  mapping = edit.deleteField(edit.deleteTable(mapping, table('employees_income')), at('FULL-ADDRESS'));
  expect(Object.keys(shape(mapping)).join(' ')).toBe(
    'employees employees_leave_booked employees_lang employees_currency_salary',
  );
  expect([shape(mapping).employees.includes('n_birth area_code'), mapping.schemas[0].key]).toEqual([true, ['NAME']]);
});

test('a group and an MU field in it are flattened apart, by default to five occurrences', () => {
  const bonus = edit.flatten(employees(), at('BONUS'));
  expect(shape(bonus).employees_income).toBe(
    'isn income_index curr_code salary bonus_1 bonus_2 bonus_3 bonus_4 bonus_5',
  );
  const income = edit.flatten(employees(), at('INCOME'), { count: 2, start: 3 });
  expect(shape(income).employees).toContain('job_title curr_code_3 curr_code_4 salary_3 salary_4 leave_due');
  expect(tablesOf(income.schemas[0]).children[1]).toMatchObject({
    primaryKey: ['isn', 'income_index', 'bonus_index'],
    parent: { table: 'employees' },
  });
  expect(shape(edit.unflatten(income, at('INCOME')))).toEqual(shape(employees()));
});

const split = (mapping, field, ...lengths) =>
  edit.redefine(
    mapping,
    at(field),
    lengths.map((one, n) => ({ column: `p${n}`, length: one, ...one })),
  );

test.each([
  ['two of column CITY', (m) => edit.renameField(m, at('NAME'), 'CITY').schemas, /two of column city/],
  ['a long name', (m) => edit.renameField(m, at('NAME'), 'é'.repeat(32)), /longer than 63 bytes/],
  ['a reserved table', (m) => edit.renameTable(m, table('employees'), 'etp_confirmations'), /reserved/],
  ['a long schema name', (m) => edit.renameSchema(m, 'EMPLOYEES', 'x'.repeat(33)), /ETP1006/],
  ['a second schema of one name', (m) => edit.createSchema(m, DDM), /ETP1005/],
  ['an MU key', (m) => edit.setKey(m, 'EMPLOYEES', ['LANG']), /MU field/],
  ['a PE key', (m) => edit.setKey(m, 'EMPLOYEES', ['SALARY']), /periodic group/],
  ['a redefined key', (m) => edit.setKey(split(m, 'NAME', 2), 'EMPLOYEES', ['NAME']), /it is redefined/],
  ['parts of a key', (m) => split(edit.setKey(m, 'EMPLOYEES', ['NAME']), 'NAME', 2), /it is in the key/],
  ['parts of a superdescriptor', (m) => split(m, 'DEPT-PERSON', 2), /only an elementary field/],
  ['parts past the end', (m) => split(m, 'PERSONNEL-ID', 4, 5), /end at 9, and its length is 8/],
  ['parts that overlap', (m) => split(m, 'NAME', 4, { length: 1, offset: 3 }), /inside the part before/],
  ['an integer of 3 bytes', (m) => split(m, 'NAME', { length: 3, letter: 'I' }), /format I3/],
  ['a plain field flattened', (m) => edit.flatten(m, at('NAME')), /ETP1013/],
  ['no occurrences', (m) => edit.flatten(m, at('LANG'), { count: 0 }), /between 1 and/],
  ['too many columns', (m) => edit.flatten(m, at('INCOME'), { count: 600 }), /ETP1009/],
  ['no root table', (m) => edit.deleteTable(m, table('employees')), /ETP1014/],
])('%s is refused', (_, change, reason) => {
  expect(() => change(employees())).toThrow(reason);
});

test('single fields go only where they fit', () => {
  const tableOf = (name, types) => ({ name, columns: Object.entries(types).map(([name, type]) => ({ name, type })) });
  const people = tableOf('people', { ISN: 'integer', name: 'varchar(20)', short: 'char(19)', n: 'int(11)' });
  const bonus = tableOf('people_bonus', {
    ISN: 'integer',
    INCOME_INDEX: 'int',
    bonus_index: 'int',
    sum: 'numeric(9,0)',
  });
  const map = (mapping, field, table, column) => mapField(mapping, { ddm: DDM, target: 40, field, table, column });
  expect(() => map(EMPTY_MAPPING, 'NAME', people, 'short')).toThrow('it is text(20), and the column is char(19)');
  expect(() => map(EMPTY_MAPPING, 'NAME', people, 'n')).toThrow('the column is int(11)');
  expect(() => map(EMPTY_MAPPING, 'NAME', tableOf('t', { name: 'text' }), 'name')).toThrow('no column isn');
  const named = map(EMPTY_MAPPING, 'NAME', people, 'NAME');
  expect(() => map(named, 'NAME', people, 'name')).toThrow('mapped already');
  expect(() => map(named, 'CITY', people, 'name')).toThrow('two of column name');
  expect(() => map(named, 'LANG', people, 'short')).toThrow('needs a table of its own');
  const whole = edit.renameSchema(map(named, 'BONUS', bonus, 'sum'), 'people', 'HR');
  expect(shape(read(writeMapping(whole)))).toEqual({
    people: 'ISN name',
    people_bonus: 'ISN INCOME_INDEX bonus_index sum',
  });
});

test('a file that was written by hand gets the default names, and keeps its comments', () => {
  const text = '# Ours\r\nMAPPING 1\r\nschema Staff\r\n\t# Why\r\n\tfield 1 AZ LANG a3 multiple # And so\r\n';
  expect(shape(read(text))).toEqual({ staff: 'isn', staff_lang: 'isn lang_index lang' });
  expect(writeMapping(edit.renameSchema(read(text), 'staff', 'x'))).toMatch(
    /^# Ours\n.* {2}# Why\n {2}# And so\n {2}field /s,
  );
});

test.each([
  ['schema x', 1, 'starts with the line: mapping 1'],
  ['mapping 2', 1, 'version 2'],
  ['mapping 1\nlog-level LOUD', 2, 'must be one of TRACE'],
  ['mapping 1\nfield 1 AA A A1', 2, 'before the first schema'],
  ['mapping 1\nschema x\nfield 1 AA A A1 colum=b', 3, 'colum= does not belong'],
  ['mapping 1\nschema x\nfield 1 AA A X1', 3, 'X1 is no format'],
  ['mapping 1\nschema x\nfield 1 AA A A1 column="b', 3, 'is no word'],
  ['mapping 1\nschema x\nfield 2 AA A A1 in=G', 3, 'no periodic group G'],
  ['mapping 1\nschema x\nfield 1 AA A A1\nfield 1 AB A A1', 4, 'twice'],
  ['mapping 1\nschema x\nfield 1 AA A A1\npart A2 column=b', 4, 'end at 2'],
  ['mapping 1\nschema x\nkey A', 3, 'has no field A'],
])('the fault of %j is named with its line', (text, line, reason) => {
  expect(() => read(text)).toThrow(new RegExp(`etp.map, line ${line}: .*${reason}`));
});

test('a damaged file is read or refused, and never crashes the reader', () => {
  const words = writeMapping(split(edit.flatten(employees(), at('BONUS')), 'ZIP', 2, 3)).split(/(\s+|=)/);
  const swap = fc.tuple(fc.nat(words.length - 1), fc.oneof(fc.constantFrom(...words), fc.string()));
  const outcomes = new Set();
  const check = (swaps) => {
    try {
      outcomes.add(typeof shape(read(swaps.reduce((all, [place, word]) => all.with(place, word), words).join(''))));
    } catch (error) {
      outcomes.add(error instanceof EtpError ? 'refused' : error);
    }
  };
  fc.assert(fc.property(fc.array(swap, { minLength: 1, maxLength: 2 }), check), { seed: 6, numRuns: 500 });
  expect(outcomes).toEqual(new Set(['object', 'refused']));
});
