import { describe, expect, test } from 'vitest';
import { alterFile } from '../../src/etp/alter.js';
import { readState, resetError } from '../../src/etp/replicate-state.js';
import { deleteReplicate } from '../../src/etp/replicates.js';
import { specificationOf } from '../../src/etp/share.js';
import { readUrl } from '../../src/home/schemes.js';
import { attachSchema } from '../../src/mapping/attach.js';
import * as edit from '../../src/mapping/edit.js';
import { EMPTY_MAPPING } from '../../src/mapping/model.js';
import { mapField } from '../../src/mapping/onto.js';
import { DDM, employees } from '../mapping/employees.js';
import {
  field,
  id,
  makeMaster,
  makeReplicate,
  masterOf,
  remove,
  replicate,
  replicateOf,
  STAFF,
  states,
  store,
  transact,
  update,
} from '../support/core.js';
import { openRelay, PASSWORD, SQL_KINDS, serverForTests } from '../support/servers.js';
import { EMPLOYEES, faultsOf, openSql } from './sql.js';

const natural = (letter, length = 0, decimals = 0) => ({ natural: { letter, length, decimals } });
const named = (longName, ...rest) => ({ ...field(...rest), longName });
const fdtOf = (name, ...fields) => ({ name, fields, derived: [] });
const attach = (site, mapping, options) => attachSchema(site, id('40/11'), mapping.schemas[0], options);
const errorOf = async (site) => (await readState(site, id('40/11'))).error;
const warningsOf = (messages) => messages.filter(({ severity }) => severity === 'warning').map(({ text }) => text);
const at = (name) => ({ schema: 'EMPLOYEES', field: name });

const TYPES = fdtOf(
  'TYPES',
  { ...named('PRICE', 'PA', 15, 'P'), ...natural('P', 22, 7) },
  named('WHOLE', 'UA', 29, 'U'),
  named('BIG', 'FA', 8, 'F'),
  named('RATIO', 'GA', 8, 'G'),
  named('BITS', 'BA', 8, 'B'),
  named('BYTES', 'BB', 10, 'B'),
  { ...named('FLAG', 'BC', 1, 'B'), ...natural('L') },
  { ...named('DAY', 'DA', 4, 'P'), ...natural('D') },
  { ...named('MOMENT', 'TA', 7, 'P'), ...natural('T') },
  { ...named('UTC', 'TB', 18, 'U', 'NU'), dateTime: 'XTIMESTAMP' },
  { ...named('CLOCK', 'TC', 6, 'U'), dateTime: 'TIME' },
  named('ESSAY', 'LA', 0, 'A', 'LB', 'NU'),
  named('MAYBE', 'NA', 3, 'A', 'NC'),
);

test('a PostgreSQL URL needs no database, and a password that cuts a URL short is refused', () => {
  expect(readUrl('postgres://etp@localhost:5432?sslmode=disable').url.host).toBe('localhost:5432');
  expect(() => readUrl('postgres://localhost')).toThrow('must end in the name of a database');
  expect(() => readUrl('postgres://etp:p@ss?w@localhost/staff')).toThrow('ETP0920');
  expect(() => readUrl('mysql://etp:p@ss/w@localhost/staff')).toThrow('must be written as %2F');
});

describe.each(SQL_KINDS)('%s', (kind) => {
  const server = serverForTests(kind);

  test('with no mapping, EMPLOYEES becomes six tables with keys and indexes', async () => {
    const record = { AA: '1', AE: 'ADAM', AH: '1961-05-25', AZ: ['FRE', 'ENG'], AQ: [{ AS: 41000, AT: [900, 250] }] };
    const { site, rows, tables, query } = await openSql(server, { fdt: EMPLOYEES, records: [record] });
    await makeReplicate(site, '40/11');
    expect(await tables()).toEqual(
      ['', '_address_line', '_income', '_income_bonus', '_lang', '_leave_booked'].map((end) => `employees${end}`),
    );
    expect(
      await rows('SELECT isn, personnel_id, first_name, name, dept, birth, leave_due, leave_taken FROM employees'),
    ).toEqual([['1', '1', null, 'ADAM', '', '1961-05-25', '0', null]]);
    expect(await query('SELECT * FROM employees_income_bonus ORDER BY bonus_index')).toEqual([
      { isn: '1', income_index: '1', bonus_index: '1', bonus: '900' },
      { isn: '1', income_index: '1', bonus_index: '2', bonus: '250' },
    ]);
    const indexes = {
      postgres: "SELECT indexdef FROM pg_indexes WHERE tablename = 'employees'",
      mysql: `SELECT CONCAT('(', GROUP_CONCAT(column_name ORDER BY seq_in_index), ')') FROM information_schema.statistics
              WHERE table_schema = DATABASE() AND table_name = 'employees' GROUP BY index_name`,
      sqlite: "SELECT name FROM sqlite_schema WHERE type = 'index' AND tbl_name = 'employees'",
    };
    const indexed = (await rows(indexes[kind])).map(([text]) => /\((.*)\)/.exec(text)[1].replaceAll(' ', ''));
    expect(
      indexed
        .filter((columns) => columns !== 'isn')
        .sort()
        .join(' '),
    ).toBe('birth city dept dept,name job_title leave_due,leave_taken name personnel_id');
    await expect(query("INSERT INTO employees (isn, personnel_id) VALUES (2, '1')")).rejects.toThrow(
      /unique|duplicate/i,
    );
    const orphan = `${kind === 'sqlite' ? 'PRAGMA foreign_keys = ON; ' : ''}INSERT INTO employees_income_bonus VALUES (1, 2, 1, 5)`;
    await expect(query(orphan)).rejects.toThrow(/foreign key/i);
    await transact(site, [update(1, { AZ: ['GER'], AQ: [{ AS: 1 }] })]);
    await replicate(site);
    expect([await rows('SELECT * FROM employees_lang'), await rows('SELECT * FROM employees_income_bonus')]).toEqual([
      [['1', '1', 'GER']],
      [],
    ]);
  });

  test('every format arrives exactly, by the copy and by an update', async () => {
    const full = {
      ...{ PA: '-1234567890123456789012.0000001', UA: '9'.repeat(29), FA: '-9223372036854775808', GA: 0.1 + 0.2 },
      ...{ BA: 'FFFFFFFFFFFFFFFF', BB: '005C0A00FF', BC: true, DA: '1582-01-01', TA: '2008-12-31T23:59:59.9' },
      ...{ TB: '2024-02-29T12:00:00.123456Z', TC: '14:30:00', LA: `${'ä'.repeat(70_000)}\\`, NA: '' },
    };
    const { site, rows } = await openSql(server, { fdt: TYPES, records: [full, {}, { TA: '10:00:00' }] });
    await makeReplicate(site, '40/11');
    const select = async () =>
      (await rows('SELECT * FROM types ORDER BY isn')).map((row) =>
        row
          .slice(1)
          .map((cell) =>
            /^\d{4}-.* /.test(cell) ? cell.replace(/\+00$|(\.\d+?)0+$|\.0+$/, '$1').replace(/\.0$/, '') : cell,
          ),
      );
    const filled = [
      ...[full.PA, full.UA, full.FA, '0.30000000000000004', '18446744073709551615', '0000000000005c0a00ff', '1'],
      ...['1582-01-01', '2008-12-31 23:59:59.9', '2024-02-29 12:00:00.123456', '14:30:00', full.LA, ''],
    ];
    const empty = ['0.0000000', '0', '0', '0', '0', '00'.repeat(10), '0', null, null, null, '00:00:00', null, null];
    expect(await select()).toEqual([filled, empty, empty.with(8, '0001-01-01 10:00:00')]);
    await transact(site, [
      update(2, full),
      update(1, Object.fromEntries(Object.keys(full).map((name) => [name, null]))),
    ]);
    await replicate(site);
    expect((await select()).slice(0, 2)).toEqual([empty, filled]);
    expect(await faultsOf(site)).toEqual([]);
  });

  test('an impossible date is NULL, with a warning', async () => {
    const { site, rows } = await openSql(server, { fdt: TYPES });
    await makeReplicate(site, '40/11');
    await transact(site, [store({ DA: 9_999_999, UA: 1 }), store({ DA: -1, UA: 2 })]);
    const { messages, severity } = await replicate(site);
    expect([severity, ...warningsOf(messages)]).toEqual([
      'warning',
      expect.stringContaining('column day of types for ISN 1 and 1 more'),
    ]);
    expect(await rows('SELECT whole, day FROM types ORDER BY isn')).toEqual([
      ['1', null],
      ['2', null],
    ]);
    expect([await states(site), await faultsOf(site)]).toEqual([{ '40/11': 'ok 0' }, []]);
  });

  test('a NUL byte is kept where text can hold one, and else refused', async () => {
    const { site, rows } = await openSql(server);
    await makeReplicate(site, '40/11');
    await transact(site, [store({ AE: 'A' })]);
    await transact(site, [store({ AE: 'B\0C' })]);
    await replicate(site);
    expect(await rows('SELECT ae FROM staff ORDER BY isn')).toEqual(kind === 'mysql' ? [['A'], ['B\0C']] : [['A']]);
    expect((await errorOf(site))?.message.text).toEqual(
      kind === 'mysql' ? undefined : expect.stringContaining('ISN 2 has a NUL byte for column ae of table staff'),
    );
  });

  test('reserved, colliding and over-long names all get columns', async () => {
    const long = 'Ä'.repeat(32);
    const fdt = fdtOf(
      'ORDER',
      ...['SELECT', 'A-B', 'A_B', 'ISN', 'XMIN', '#1"; --', long].map((name, n) => named(name, `A${n}`, 2, 'A', 'DE')),
      named(`${long.slice(1)}X`, 'MU', 2, 'A', 'MU'),
    );
    const record = { A0: 'a', A1: 'b', A2: 'c', A3: 'd', A4: 'e', A5: 'f', A6: 'g', MU: ['h'] };
    const { site, query, tables } = await openSql(server, { fdt, records: [record] });
    await makeReplicate(site, '40/11');
    await transact(site, [update(1, { A0: 'z' })]);
    await replicate(site);
    expect(Object.entries((await query('SELECT * FROM "order"'))[0])).toEqual([
      ...Object.entries({ isn: '1', select: 'z', a_b: 'b', a_b_a2: 'c', isn_a3: 'd', xmin_a4: 'e', _1_____: 'f' }),
      [expect.stringMatching(/^ä{27}_[0-9a-f]{8}$/), 'g'],
    ]);
    expect([await tables(), await faultsOf(site)]).toEqual([
      ['order', expect.stringMatching(/^order_ä{24}_[0-9a-f]{8}$/)],
      [],
    ]);
  });

  test('a file with hundreds of long fields and many descriptors fits', async () => {
    const names = Array.from({ length: 150 }, (_, n) => String.fromCharCode(65 + (n % 26), 65 + Math.floor(n / 26)));
    const fdt = {
      fields: names.map((name, n) => field(name, n < 70 ? 10 : 253, 'A', n < 70 ? 'DE' : 'NU')),
      derived: [],
    };
    const record = Object.fromEntries(fdt.fields.map(({ name, length }) => [name, name.padEnd(length, 'é')]));
    const { site, tables } = await openSql(server, { fdt, records: [record] });
    await makeReplicate(site, '40/11');
    expect([await tables(), await faultsOf(site)]).toEqual([['file_11'], []]);
  });

  test('a mapping renames, flattens and redefines, and reports what has no column', async () => {
    const record = { AA: '50x0123', AD: 'Élise', AO: 'SALE10', AE: 'ADAM', AU: 20, AV: 3, AZ: ['ENG', 'FRE'] };
    const income = { AQ: [{ AR: 'EUR', AS: 5, AT: [1, 2] }], AW: [{ AX: 20240229 }] };
    const { site, rows, query } = await openSql(server, { fdt: EMPLOYEES, records: [{ ...record, ...income }] });
    let mapping = edit.renameField(employees(), at('NAME'), 'Sur"na`me ?');
    mapping = edit.flatten(mapping, at('LANG'), { count: 2, start: 2 });
    mapping = edit.flatten(edit.flatten(mapping, at('INCOME'), { count: 1 }), at('BONUS'), { count: 2 });
    const parts = [
      { column: 'division', length: 2 },
      { column: 'FILLER', length: 1 },
      { column: 'serial', letter: 'N', length: 4, decimals: 1 },
    ];
    mapping = edit.redefine(mapping, at('PERSONNEL-ID'), parts);
    mapping = edit.redefine(mapping, at('LEAVE-START'), [{ column: 'starts', letter: 'D', length: 8 }]);
    await attach(site, mapping);
    expect(warningsOf(await makeReplicate(site, '40/11'))).toEqual([
      expect.stringContaining('occurrences of LANG in ISN 1.'),
    ]);
    expect((await query('SELECT * FROM employees'))[0]).toMatchObject({
      ...{ division: '50', serial: '12.3', middle_i: 'É', middle_name: 'Élise', 'Sur"na`me ?': 'ADAM', n_birth: '-1' },
      ...{ lang_2: 'FRE', lang_3: null, salary_1: '5', bonus_1_1: '1', bonus_1_2: '2' },
      ...{ department: 'SALE', dept_person: 'SALE10ADAM', leave_left: String(0x32303033) },
    });
    expect(await rows('SELECT starts FROM employees_leave_booked')).toEqual([['2024-02-29']]);
    expect(await rows('SELECT * FROM employees_currency_salary')).toEqual([['1', '1', '45555200000000000000005f']]);
    await transact(site, [update(1, { AA: '50xABCD', AZ: [], AQ: [{ AT: [1, 2, 3] }, { AS: 7 }] })]);
    expect(warningsOf((await replicate(site)).messages).sort()).toEqual([
      expect.stringContaining('NULL in column serial'),
      expect.stringContaining('occurrences of BONUS in ISN 1'),
      expect.stringContaining('occurrences of INCOME in ISN 1'),
    ]);
    expect(await faultsOf(site)).toEqual([]);
  });

  test('a changed key leaves no orphans, and an empty value breaks no key', async () => {
    const records = [
      { AA: '1', AE: 'A', AZ: ['ENG'], AQ: [{ AT: [5] }] },
      { AA: '2', AE: 'B', AZ: ['FRE'] },
    ];
    const { site, rows } = await openSql(server, { fdt: EMPLOYEES, records });
    await attach(site, edit.setKey(employees(), 'EMPLOYEES', ['NAME', 'PERSONNEL-ID']));
    await makeReplicate(site, '40/11');
    await transact(site, [update(1, { AA: '3', AE: '' }), update(2, { AA: '1', AE: 'A' })]);
    await replicate(site);
    expect(await rows('SELECT * FROM employees_lang ORDER BY lang')).toEqual([
      ['', '3', '1', 'ENG'],
      ['A', '1', '1', 'FRE'],
    ]);
    expect(await rows('SELECT * FROM employees_income_bonus')).toEqual([['', '3', '1', '1', '5']]);
    expect(await faultsOf(site)).toEqual([]);

    const byCity = edit.setKey(employees(), 'EMPLOYEES', ['CITY']);
    await expect(attach(site, byCity)).rejects.toThrow('ETP1028');
    await attach(site, byCity, { replace: true });
    await transact(site, [store({ AA: '4', AJ: 'Bonn' }), remove(2), store({ AA: '5' })]);
    await replicate(site);
    expect(await rows('SELECT isn, city FROM employees ORDER BY isn')).toEqual([
      ['1', null],
      ['3', 'Bonn'],
      ['4', null],
    ]);
    await transact(site, [store({ AA: '6', AJ: 'Bonn' })]);
    await replicate(site);
    expect((await errorOf(site)).message.text).toContain('ISN 5 was refused at column city of table employees');
  });

  test("single fields go to the user's tables, which keep their other columns and say why they refuse", async () => {
    const records = [{ AA: '1', AE: 'ADAM', AZ: ['ENG'], AU: 5 }];
    const { site, rows, query, catalog, tables } = await openSql(server, { fdt: EMPLOYEES, records });
    await query(`
      CREATE TABLE people ("ISN" integer, id char(8) PRIMARY KEY, given varchar(30) NOT NULL, due decimal(4,1),
        note varchar(9), CONSTRAINT modest CHECK (due < 50));
      CREATE TABLE people_lang (id char(8), n smallint, lang varchar(3))`);
    let mapping = EMPTY_MAPPING;
    for (const [name, table, column, index] of [
      ['PERSONNEL-ID', 'people', 'id'],
      ['FIRST-NAME', 'people', 'given'],
      ['LEAVE-DUE', 'people', 'due'],
      ['LANG', 'people_lang', 'lang', 'n'],
    ]) {
      mapping = mapField(mapping, {
        ddm: DDM,
        field: name,
        target: 40,
        table: await (await catalog()).describe(table),
        column,
        index,
      });
    }
    await attach(site, mapping);
    await expect(makeReplicate(site, '40/11')).rejects.toThrow(/ETP1110 Table people_lang .* no column ISN/);
    await attach(site, edit.setKey(mapping, 'people', ['PERSONNEL-ID']));
    await makeReplicate(site, '40/11');
    await query("UPDATE people SET note = 'mine'");
    await transact(site, [update(1, { AA: '9', AZ: ['FRE', 'GER'] })]);
    await transact(site, [store({ AA: '2', AU: 1 }), store({ AA: '3', AU: 77 })]);
    await replicate(site);
    expect(await rows('SELECT "ISN", RTRIM(id), given, note FROM people')).toEqual([['1', '9', '', 'mine']]);
    expect(await rows('SELECT RTRIM(id), n, lang FROM people_lang ORDER BY n')).toEqual([
      ['9', '1', 'FRE'],
      ['9', '2', 'GER'],
    ]);
    expect(await errorOf(site)).toMatchObject({
      transient: false,
      call: { isn: 3 },
      message: {
        code: 'ETP1104',
        text: expect.stringMatching(/^ISN 3 was refused at column due of table people: .*modest/),
      },
    });
    expect([await tables(), await faultsOf(site)]).toEqual([['people', 'people_lang'], []]);
  });

  if (kind !== 'sqlite')
    test('a value that a narrowed column would cut is refused until that is mended', async () => {
      const { site, rows, query } = await openSql(server, { records: [{ AE: 'A' }] });
      await makeReplicate(site, '40/11');
      const resize = (length) =>
        query(`ALTER TABLE staff ${kind === 'mysql' ? 'MODIFY ae' : 'ALTER ae TYPE'} varchar(${length})`);
      await resize(3);
      await transact(site, [update(1, { AE: 'LONGER' })]);
      await replicate(site);
      expect((await errorOf(site)).message.text).toMatch(/^ISN 1 was refused at column ae of table staff: .*too long/);
      await resize(20);
      await resetError(site, id('40/11'));
      await replicate(site);
      expect([await rows('SELECT ae FROM staff'), await states(site)]).toEqual([[['LONGER']], { '40/11': 'ok 0' }]);
    });

  test('the tables of a deleted replicate are taken back only as it left them, and for the same master', async () => {
    const { site, rows, query } = await openSql(server, { records: [{ AE: 'A', AZ: ['ENG'] }] });
    await makeReplicate(site, '40/11');
    await deleteReplicate(site, id('40/11'));
    await makeMaster(site, '12/11');
    await expect(makeReplicate(site, '40/11', '12/11')).rejects.toThrow('ETP1109');
    for (const [change, undo] of [
      ["UPDATE staff_az SET az = 'FRE'", "UPDATE staff_az SET az = 'ENG'"],
      ['INSERT INTO staff (isn) VALUES (7)', 'DELETE FROM staff WHERE isn = 7'],
      ['ALTER TABLE staff ADD COLUMN mine integer', 'ALTER TABLE staff DROP COLUMN mine'],
    ]) {
      await query(change);
      await expect(makeReplicate(site, '40/11'), change).rejects.toThrow('ETP1109');
      await query(undo);
    }
    await makeReplicate(site, '40/11');
    await alterFile(site, id('10/11'), { ...STAFF, fields: [...STAFF.fields, field('NA', 3, 'A')] });
    await transact(site, [update(1, { NA: 'new' })]);
    await replicate(site);
    expect(await rows('SELECT ae, na FROM staff')).toEqual([['A', 'new']]);
  });

  test('a table that exists is never dropped, altered or emptied unasked', async () => {
    const { site, rows, query, tables } = await openSql(server, { records: [{ AE: 'A' }] });
    await query('CREATE TABLE staff_az (mine integer)');
    await expect(makeReplicate(site, '40/11')).rejects.toThrow(/ETP1110 Table staff_az .* no column isn/);
    expect(await tables()).toEqual(['staff_az']);
    await query('DROP TABLE staff_az');
    await makeReplicate(site, '40/11');
    await deleteReplicate(site, id('40/11'));
    await transact(site, [update(1, { AE: 'B' })]);
    await query("UPDATE staff SET ae = 'MINE'");
    await expect(makeReplicate(site, '40/11')).rejects.toThrow('ETP1109 Table staff has rows');
    expect(await rows('SELECT ae FROM staff')).toEqual([['MINE']]);
    await query('DELETE FROM staff');
    await makeReplicate(site, '40/11');
    await alterFile(site, id('10/11'), { ...STAFF, fields: [...STAFF.fields, field('NA', 3, 'A')] });
    await transact(site, [update(1, { NA: 'new' })]);
    expect((await replicate(site)).codes).toContain('ETP1114');
    expect(await rows('SELECT * FROM staff')).toEqual([['1', null, '', 'B', '0']]);
  });

  test('fields that the master gains become columns and tables', async () => {
    const { site, rows } = await openSql(server, { records: [{ AQ: [{ AS: 1 }] }, {}] });
    await makeReplicate(site, '40/11');
    const gained = [
      { ...field('NP', 2, 'U'), level: 2 },
      field('NA', 3, 'A', 'DE'),
      field('NB', 3, 'A', 'NU'),
      field('NM', 3, 'A', 'MU'),
    ];
    await alterFile(site, id('10/11'), { ...STAFF, fields: [...STAFF.fields, ...gained] });
    await transact(site, [update(2, { NA: 'a', NB: 'b', NM: ['m'], AQ: [{ NP: 7 }] })]);
    expect((await replicate(site)).codes.filter((code) => code === 'ETP1113')).toHaveLength(4);
    await site.target(40).amend(await specificationOf(site, masterOf('10/11'), replicateOf('40/11'), STAFF));
    expect(await rows('SELECT na, nb FROM staff ORDER BY isn')).toEqual([
      ['', null],
      ['a', 'b'],
    ]);
    expect(await rows('SELECT np FROM staff_aq ORDER BY isn')).toEqual([['0'], ['7']]);
    expect([await rows('SELECT * FROM staff_nm'), await faultsOf(site)]).toEqual([[['2', '1', 'm']], []]);
  });

  test('verify finds what was done to the tables, and mends it', async () => {
    const records = [{ AA: 'x', AZ: ['ENG'] }, { AA: 'y' }, { AE: 'C', AZ: ['FRE'] }, { AQ: [{ AS: 1 }] }];
    const { site, query } = await openSql(server, { records });
    await makeReplicate(site, '40/11');
    await query(`
      UPDATE staff SET aa = NULL WHERE isn = 1; UPDATE staff SET aa = 'x' WHERE isn = 2; DELETE FROM staff WHERE isn = 3;
      DELETE FROM staff_aq; INSERT INTO staff (isn) VALUES (-1), (9)`);
    expect(await faultsOf(site)).toEqual([
      ...['ISN 1: differs in aa', 'ISN 2: differs in aa', 'ISN 3: missing from the replicate'],
      ...['ISN 4: differs in staff_aq', "ISN -1: not in the master's share", "ISN 9: not in the master's share"],
    ]);
    await faultsOf(site, { repair: true });
    expect(await faultsOf(site)).toEqual([]);
    await query('DROP TABLE staff_az');
    await transact(site, [update(1, { AZ: ['GER'] })]);
    await replicate(site);
    expect((await errorOf(site)).message.text).toBe('Table staff_az of replicate 40/11 is gone.');
    await faultsOf(site, { repair: true });
    expect([await faultsOf(site), await states(site)]).toEqual([[], { '40/11': 'ok 0' }]);
  });

  test('an update whose row was deleted brings it back, beside updates with any text', async () => {
    const names = ['a"b\\c', '{NULL}', 'NULL', null, 'x,y'];
    const { site, query, rows } = await openSql(server, { records: names.map((_, at) => ({ AA: `${at}`, AE: 'A' })) });
    await makeReplicate(site, '40/11');
    await query('DELETE FROM staff WHERE isn = 2');
    await transact(
      site,
      names.map((AE, at) => update(at + 1, { AE, AA: at === 0 ? null : `${at}`, AZ: ['ENG'] })),
    );
    await replicate(site);
    expect((await rows('SELECT ae FROM staff WHERE isn <> 4 ORDER BY isn')).flat()).toEqual(names.filter(Boolean));
    expect([await faultsOf(site), await states(site)]).toEqual([[], { '40/11': 'ok 0' }]);
  });

  test("ET data is stored with the run, and another user's lock is transient", async () => {
    const { site, rows, url, session } = await openSql(server, { records: [{ AE: 'A' }] });
    await makeReplicate(site, '40/11');
    await transact(site, [update(1, { AE: 'B' })], { user: 'EVE', etData: '\0\xff' });
    await site.remotes.set(40, `${url}?timeout=2`);
    const other = await session();
    await other.query("BEGIN; UPDATE staff SET al = 'X'");
    await replicate(site);
    expect(await errorOf(site)).toMatchObject({ transient: true, message: { response: 145 } });
    await other.query('ROLLBACK');
    await other.close();
    await site.remotes.set(40, url);
    await replicate(site, { userEtData: true });
    expect([await rows('SELECT ae FROM staff'), await rows('SELECT * FROM etp_et_data')]).toEqual([
      [['B']],
      [['EVE', '00ff']],
    ]);
  });

  if (kind !== 'sqlite')
    describe('over a bad line', () => {
      test.each([
        ['during COMMIT, before it arrives', 'drop', 148, 0],
        ['during COMMIT, after it has been done', 'cut', 148, 1],
        ['into silence', 'mute', 224, 0],
      ])('a connection that is lost %s is transient', async (_, fate, response, landed) => {
        const { site, rows, url } = await openSql(server);
        await makeReplicate(site, '40/11');
        const relay = await openRelay(url);
        await site.remotes.set(40, `${relay.url}${fate === 'mute' ? '?timeout=1' : ''}`);
        await transact(site, [store({ AE: 'ONCE', AZ: ['ENG'] })]);
        let written = false;
        relay.intercept = (text) => {
          written ||= text.includes('ONCE');
          return written && text.includes('COMMIT') ? fate : undefined;
        };
        const { messages } = await replicate(site);
        expect(await errorOf(site)).toMatchObject({ transient: true, message: { response } });
        expect(JSON.stringify(messages)).not.toContain(PASSWORD);
        expect(await rows('SELECT ae FROM staff')).toHaveLength(landed);
        await site.remotes.set(40, url);
        await replicate(site);
        expect([await rows('SELECT * FROM staff_az'), await states(site)]).toEqual([
          [['1', '1', 'ENG']],
          { '40/11': 'ok 0' },
        ]);
      });

      test('a copy that is cut off while it creates its tables is made by the next task', async () => {
        const { site, url } = await openSql(server, { records: [{ AZ: ['ENG'] }] });
        const relay = await openRelay(url);
        await site.remotes.set(40, relay.url);
        relay.intercept = (text) => (/CREATE TABLE .staff_aq./.test(text) ? 'cut' : undefined);
        await makeReplicate(site, '40/11');
        expect(await errorOf(site)).toMatchObject({ transient: true });
        relay.intercept = () => undefined;
        await replicate(site);
        expect([await faultsOf(site), await states(site)]).toEqual([[], { '40/11': 'ok 0' }]);
      });

      test('a wrong password is named as the cause, and not shown', async () => {
        const { site, url } = await openSql(server);
        await site.remotes.set(40, url.replace(PASSWORD, 'mistyped'));
        const { message } = await makeReplicate(site, '40/11').catch((error) => error);
        expect(message).toMatch(/^ETP1100 DBID 40 at \w+:\/\/etp:\*\*\*@.*(authentication failed|Access denied)/);
        expect(message).not.toContain('mistyped');
      });
    });

  if (kind === 'mysql')
    test('a table without transactions is refused', async () => {
      const { site, query } = await openSql(server);
      await query('CREATE TABLE staff (isn int) ENGINE = MyISAM');
      await expect(makeReplicate(site, '40/11')).rejects.toThrow('its engine MyISAM has no transactions');
    });

  if (kind === 'postgres')
    test('the URL can name a schema', async () => {
      const { site, query, rows, url } = await openSql(server, { records: [{ AE: 'A' }] });
      await query('CREATE SCHEMA "Head Office"');
      await site.remotes.set(40, `${url}?schema=Head%20Office`);
      await makeReplicate(site, '40/11');
      expect(await rows('SELECT ae FROM "Head Office".staff')).toEqual([['A']]);
    });
});
