import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as forms from '../../screens/mapping.js';
import * as lists from '../../screens/mapping-lists.js';
import { readMapping } from '../../src/mapping/read.js';
import { openDialog } from '../support/dialog.js';
import { mappingText, openMappingSite, withStaff } from '../support/mapping.js';

const MAP = 'D{ENTER}FEMPLOYEES{ENTER}MNAME{ENTER}';
const FIELDS = 'S{ENTER}Fstaff{ENTER}';
const PARTS = 'EPOST-CODE{ENTER}area{TAB}A2{TAB*3}FILLER{TAB*2}1{TAB*3}town{TAB}N7{ENTER}';

/** Each screen, and the keys that reach it from the tool's menu. */
const SCREENS = {
  menu: '',
  options: 'O{ENTER}',
  ddms: 'D{ENTER}',
  create: 'D{ENTER}CEMPLOYEES{ENTER}',
  'ddm-fields': 'D{ENTER}FEMPLOYEES{ENTER}',
  'select-target': MAP,
  'select-table': `${MAP}S40{ENTER}`,
  'select-column': `${MAP}S40{ENTER}Speople{ENTER}`,
  targets: 'T{ENTER}',
  tables: 'T{ENTER}T40{ENTER}',
  columns: 'T{ENTER}T40{ENTER}Cpeople{ENTER}',
  'column-properties': 'T{ENTER}T40{ENTER}Cpeople{ENTER}Pid{ENTER}',
  'no-replicates': 'T{ENTER}R40{ENTER}',
  schemas: 'S{ENTER}',
  'schema-properties': 'S{ENTER}Pstaff{ENTER}',
  'schema-tables': 'S{ENTER}Tstaff{ENTER}',
  'schema-columns': 'S{ENTER}Tstaff{ENTER}Cstaff_income{ENTER}',
  fields: `${FIELDS}KPERSONNEL-ID{ENTER}${PARTS}FADDRESS-LINE{ENTER}{ENTER}{PF8}`,
  'fields-help': `${FIELDS}{PF1}`,
  'field-properties': `${FIELDS}PBONUS{ENTER}`,
  rename: `${FIELDS}RNAME{ENTER}`,
  delete: `${FIELDS}DNAME{ENTER}`,
  flatten: `${FIELDS}FLANG{ENTER}`,
  occurrences: `${FIELDS}OINCOME{ENTER}`,
  redefine: `${FIELDS}${PARTS}EPOST-CODE{ENTER}`,
  key: `${FIELDS}KNAME{ENTER}KCITY{ENTER}{PF3}Kstaff{ENTER}`,
  generate: 'S{ENTER}Gstaff{ENTER}',
  generated: 'S{ENTER}Gstaff{ENTER}{ENTER}',
  'generated-second-half': 'S{ENTER}Gstaff{ENTER}N{ENTER}{PF8*3}',
  attach: 'S{ENTER}Astaff{ENTER}',
};

const TITLES = Object.values({ ...forms, ...lists }).flatMap((map) => map.title ?? []);

test.for(Object.entries(SCREENS))('the mapping screen %s looks as it did', async ([name, keys], context) => {
  const site = await withStaff(await openMappingSite(context));
  const dialog = await (await openDialog(site)).type(`N SYSMAP{ENTER}${keys}`);
  await expect(dialog.text().replace(/(sqlite:).*/, '$1(its path)')).toMatchFileSnapshot(
    `snapshots/mapping/${name}.txt`,
  );
});

const junk = fc.oneof(fc.string({ maxLength: 12 }), fc.string({ unit: 'binary', maxLength: 6 }));
const step = fc.record({
  key: fc.oneof(
    { weight: 12, arbitrary: fc.constantFrom('ENTER', 'ENTER', 'ENTER', 'ENTER', 'ENTER', 'PF8', 'PF3') },
    { weight: 1, arbitrary: fc.integer({ min: 1, max: 24 }).map((number) => `PF${number}`) },
  ),
  choices: fc.array(fc.nat(99), { minLength: 16, maxLength: 16 }),
  junk,
});

/** Mostly values that get somewhere, so that the mapping does change. */
const PLAUSIBLE = [
  [/^(name|column[01]$|schema)/, ['one', 'two', 'staff', 'FILLER', '']],
  [/^field[01]$/, ['NAME', 'CITY', 'LANG', '']],
  [/^(count|start|occurrences|length[01]$|order0)/, ['1', '2', '4']],
  [/^(dbid|target)/, ['40']],
  [/^fnr/, ['11']],
  [/^(answer|perform)/, ['Y']],
];

function changesFor(dialog, { choices, junk }) {
  const inputs = dialog.inputs().filter((name) => name !== 'command');
  const pick = (values, at) => values[choices[at] % values.length];
  if (choices[0] < 4 && inputs.length > 0) return { [pick(inputs, 1)]: junk };
  if (dialog.title() === 'Mapping menu') return { code: pick([...'DDTSSAO'], 1), mapping: 'etp' };
  const list = Object.values(lists).find(({ title }) => title === dialog.title());
  const marks = inputs.filter((name) => name.startsWith('mark'));
  if (list && !dialog.window()) {
    const erased = Object.fromEntries(['code', 'name', ...marks].map((name) => [name, '']));
    // Few of a schema's fields repeat.
    if (list === lists.schemaFieldList && choices[4] < 50)
      return { ...erased, code: pick(list.codes, 2), name: 'LANG' };
    return marks.length > 0 ? { ...erased, [pick(marks, 1)]: pick(list.codes, 2) } : erased;
  }
  return Object.fromEntries(
    inputs.flatMap((name, at) => {
      const values = PLAUSIBLE.find(([pattern]) => pattern.test(name))?.[1];
      return values ? [[name, pick(values, at % 16)]] : [];
    }),
  );
}

test('random keys reach every mapping screen, never crash one, and leave a valid mapping', async (context) => {
  const site = await withStaff(await openMappingSite(context));
  const seen = new Set();
  const open = async () => (await openDialog(site)).command('N SYSMAP');
  const utility = await openDialog(site);
  const outside = [utility.title(), (await utility.command('N')).title()];
  let dialog = await open();
  for (const one of fc.sample(step, { seed: 1, numRuns: 2500, unbiased: true })) {
    const changes = one.key === 'PF3' && one.choices[5] < 80 ? {} : changesFor(dialog, one);
    await dialog.send({ key: one.key, cursor: dialog.frame.cursor, changes });
    expect(dialog.text()).not.toContain('Severe error');
    seen.add(dialog.title());
    for (const code of dialog.codes()) seen.add(code);
    // The line drops now and then, and the walk stays in the tool.
    if (one.choices[3] > 3 && !outside.includes(dialog.title())) continue;
    await dialog.leave();
    dialog = await open();
  }
  for (let presses = 0; presses < 20 && !dialog.ended; presses++) {
    await (dialog.inputs().includes('discard')
      ? dialog.fill({ perform: '', discard: 'x', resume: '' })
      : dialog.type('{PF12}'));
  }
  expect(dialog.ended, dialog.text()).toBe(true);
  expect([...TITLES, 'ETP1023', 'ETP1024'].filter((title) => !seen.has(title))).toEqual([]);
  expect(readMapping({ name: 'etp.map', text: mappingText(site) }).schemas.length).toBeGreaterThan(0);
}, 120_000);
