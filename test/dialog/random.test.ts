import fc from 'fast-check';
import { expect, test } from 'vitest';
import { directCommands } from '../../src/dialog/commands.js';
import { functionEntries } from '../../src/dialog/model/functions.js';
import { listMasters, listReplicates } from '../../src/etp/administration.js';
import { checkMaster } from '../../src/etp/masters.js';
import { checkReplicate } from '../../src/etp/replicate-rules.js';
import { readState } from '../../src/etp/replicate-state.js';
import { batch, openBusySite, openDialog } from '../support/dialog.js';

const STEPS = 2000;

const junk = fc.oneof(fc.string({ maxLength: 12 }), fc.string({ unit: 'binary', maxLength: 6 }));
const pattern = fc.constantFrom('*', '10', '20', '30', '11', '12', '152', '11>', '20<');
const command = fc.oneof(
  { weight: 3, arbitrary: fc.constantFrom(...directCommands.map(({ words }) => words)) },
  {
    weight: 3,
    arbitrary: fc
      .tuple(
        fc.constantFrom(...directCommands.filter(({ takes }) => takes).map(({ words }) => words)),
        pattern,
        pattern,
      )
      .map((words) => words.join(' ')),
  },
  { weight: 3, arbitrary: fc.constantFrom(...functionEntries.map(([name]) => name).filter((name) => name !== 'FIN')) },
  {
    weight: 1,
    arbitrary: fc.oneof(junk, fc.constantFrom('PROCESS', '%K8', '%K99', '%', 'N LIST', 'N SYSSEC X', 'N SYSMAP')),
  },
);
const key = fc.oneof(
  { weight: 6, arbitrary: fc.constantFrom('ENTER', 'ENTER', 'PF5', 'PF8', 'PF3') },
  { weight: 1, arbitrary: fc.integer({ min: 1, max: 24 }).map((number) => `PF${number}`) },
);
const step = fc.record({
  key,
  command: fc.option(command, { freq: 2 }),
  choices: fc.array(fc.nat(99), { minLength: 16, maxLength: 16 }),
  junk,
  cursor: fc.option(fc.record({ row: fc.integer({ min: 1, max: 24 }), column: fc.integer({ min: 1, max: 80 }) }), {
    freq: 2,
  }),
});

/** Mostly values that get somewhere, so that the definitions do change. */
const PLAUSIBLE = [
  [/^masterDbid/, ['10', '*']],
  [/^masterFnr/, ['11', '12', '*']],
  [/dbid$/i, ['10', '10', '20', '30', '*']],
  [/^(logFnr|confirmationFnr)/, ['152', '153', '154']],
  [/fnr$/i, ['11', '11', '12', '152', '*']],
  [/^keyField/, ['AL', 'AL', '']],
  [/^keyFormat/, ['A3', 'A3', '']],
  [/^(start|end)\d/, ['D', 'F', 'UK', '', '', '']],
  [/^(answer|verify|mark|perform|confirm)/, ['Y']],
  [/^restart/, ['', '00:00:01']],
  [/^(userExit|startProgram|stop|refresh|xref|userEtData)/, ['N', 'N', 'Y']],
];

function changesFor(dialog, { command, choices, junk }) {
  const changes = {};
  const inputs = dialog.frame.fields.filter(({ input }) => input && input.name !== 'command');
  for (const [index, { input, text }] of inputs.entries()) {
    const choice = choices[index % choices.length];
    const values = PLAUSIBLE.find(([name]) => name.test(input.name))?.[1];
    if (choice < 2) changes[input.name] = junk.slice(0, text.length);
    else if (values && choice < 75) changes[input.name] = values[choice % values.length];
  }
  if (command === null || choices[1] % 2) return changes;
  return { command: dialog.window() && choices[2] < 80 ? 'PROCESS' : command };
}

async function expectValid(site) {
  for (const master of await listMasters(site))
    await checkMaster(site, 'modify', master, { master: false, log: false });
  for (const replicate of await listReplicates(site)) {
    await checkReplicate(site, 'modify', replicate);
    expect((await readState(site, replicate.file)).inUse).toBeUndefined();
  }
}

test.each([1, 2, 3])('random keys and input never crash the dialog or leave it stuck (seed %i)', async (seed) => {
  const site = await openBusySite();
  const seen = new Set();
  const open = async () => {
    const opened = await openDialog(site);
    let paints = 0;
    opened.onBusy = (_, stop) => paints++ % 4 === 3 && stop();
    return opened;
  };
  let dialog = await open();
  for (const one of fc.sample(step, { seed, numRuns: STEPS, unbiased: true })) {
    const changes = changesFor(dialog, one);
    await dialog.send({ key: changes.command ? 'ENTER' : one.key, cursor: one.cursor ?? dialog.frame.cursor, changes });
    expect(dialog.text()).not.toContain('Severe error');
    seen.add(dialog.title()).add(dialog.window());
    for (const code of dialog.codes()) seen.add(code);
    // Now and then the line drops, wherever the user is.
    if (one.choices[3] < 3) await dialog.leave();
    if (dialog.ended) dialog = await open();
  }
  for (let presses = 0; presses < 12 && !dialog.ended; presses++) {
    await (dialog.inputs().includes('discard')
      ? dialog.fill({ perform: '', discard: 'x', resume: '' })
      : dialog.type('{PF12}'));
  }
  expect(dialog.ended, dialog.text()).toBe(true);
  // The walk must have got around, and have stored and deleted something.
  expect(seen.size).toBeGreaterThan(60);
  expect([...seen]).toEqual(expect.arrayContaining(['ETP0652', 'ETP0653']));
  await expectValid(site);
});

test('random decks end with a condition code, and never with a severe error', async () => {
  const site = await openBusySite();
  const value = fc.oneof(pattern, fc.constantFrom('', '', 'Y', 'N', 'EXIT', '+', 'AL', 'A3', '153'), junk);
  const line = fc.oneof(
    { weight: 3, arbitrary: command },
    { weight: 1, arbitrary: fc.array(value, { maxLength: 11 }).map((values) => values.join()) },
    { weight: 1, arbitrary: fc.constantFrom('%*', '%%', '* note', 'A %', '') },
  );
  const codes = new Set();
  for (const lines of fc.sample(fc.array(line, { minLength: 1, maxLength: 6 }), { seed: 4, numRuns: 300 })) {
    const { code, output } = await batch(site, lines.join('\n'));
    expect(output).not.toMatch(/ETP0630|[^\P{Cc}\n]/u);
    codes.add(code);
  }
  expect([...codes]).toEqual(expect.arrayContaining([0, 8]));
  await expectValid(site);
});
