import { describe, expect, test } from 'vitest';
import { formatStampTime, stampAt, timeOfStamp } from '../../src/adabas/stamp.js';
import { fileKey, KIND, put, writeDocuments } from '../../src/etp/documents.js';
import { id, makeMaster, masterOf } from '../support/core.js';
import { batch, openDialog } from '../support/dialog.js';
import { fillLog } from '../support/log.js';
import { openTestSite } from '../support/site.js';

function overriding(real, own) {
  return new Proxy(real, { get: (_, name) => own[name] ?? (real[name]?.bind ? real[name].bind(real) : real[name]) });
}

/** The site, and a function that tells how many definitions and log entries were read since it was last called. */
function counting(site) {
  let count = 0;
  const counted = async (reading) => {
    const items = await reading;
    count += items.length;
    return items;
  };
  const database = (dbid) => {
    const real = site.database(dbid);
    return overriding(real, {
      documents: overriding(real.documents, { scan: (...values) => counted(real.documents.scan(...values)) }),
      async snapshot() {
        const snapshot = await real.snapshot();
        return overriding(snapshot, { readLog: (...values) => counted(snapshot.readLog(...values)) });
      },
    });
  };
  function reads() {
    const since = count;
    count = 0;
    return since;
  }
  return { site: { ...site, database }, reads };
}

const sequence = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);

describe('a window over 512 masters', () => {
  async function open(command) {
    const real = await openTestSite();
    const masters = sequence(1, 512).map((fnr) => masterOf(`10/${fnr}`, { logFnr: 1000 + (fnr % 100) }));
    await writeDocuments(
      real,
      masters.map((master) => put(KIND.master + fileKey(master.file), master)),
    );
    const { site, reads } = counting(real);
    const dialog = await (await openDialog(site)).command(command);
    const shown = () => [...dialog.text().matchAll(/! \S +10 +(\d+) /g)].map(([, fnr]) => Number(fnr));
    const signs = () => dialog.lines()[18].match(/! (...)/)[1];
    return { site, dialog, reads, shown, signs };
  }

  test('reads about a page for each page that it shows', async () => {
    const { dialog, reads, shown, signs } = await open('DI MA * *');
    for (const [keys, first, last, more] of [
      ['', 1, 12, '  +'],
      ['{PF8}', 13, 24, '- +'],
      ['{DOWN*12}{RIGHT*2}{ENTER}', 25, 36, '- +'],
      ['{ENTER}', 37, 48, '- +'],
      ['{LEFT*2}{ENTER}', 25, 36, '- +'],
      ['{PF19}', 501, 512, '-  '],
      ['{PF7}', 489, 500, '- +'],
      ['{HOME}{BACKTAB}--{ENTER}', 1, 12, '  +'],
      ['{HOME}{TAB}505>{ENTER}', 505, 512, '   '],
    ]) {
      await dialog.type(keys);
      expect([shown(), signs()], keys).toEqual([sequence(first, last), more]);
      expect(reads(), keys).toSatisfy((count) => count >= last - first + 1 && count <= 26);
    }
    expect((await dialog.type('{PF8}')).codes()).toEqual(['ETP0611']);
  });

  test('filters on any column', async () => {
    const { dialog, shown } = await open('DI MA 10 450<');
    await dialog.fill({ logFnr: 1007 });
    expect(shown()).toEqual([7, 107, 207, 307, 407]);
    expect((await dialog.fill({ key: 'A*' })).codes()).toEqual(['ETP0608']);
    expect((await dialog.fill({ fnr: 'x' })).cursorField()).toBe('fnr');
  });

  test('pages a range of files in several databases, in both directions', async () => {
    const { site, dialog } = await open('MENU');
    const others = [9, 11, 12].flatMap((dbid) => sequence(1, 30).map((fnr) => masterOf(`${dbid}/${fnr}`)));
    await writeDocuments(
      site,
      others.map((master) => put(KIND.master + fileKey(master.file), master)),
    );
    const all = [9, 10, 11].flatMap((dbid) => sequence(1, 9).map((fnr) => `${dbid} ${fnr}`));
    const files = () => [...dialog.text().matchAll(/! _ +(\d+) +(\d+) /g)].map(([, dbid, fnr]) => `${dbid} ${fnr}`);
    for (const [keys, from] of [
      ['DI MA 11< 9<{ENTER}', 0],
      ['{PF8}', 12],
      ['{PF8}', 24],
      ['{PF7}', 12],
      ['{PF19}', 15],
      ['{PF7}', 3],
    ]) {
      await dialog.type(keys);
      expect(files(), keys).toEqual(all.slice(from, from + 12));
    }
  });

  test('keeps marks across pages', async () => {
    const { dialog } = await open('DI MA * *');
    await dialog.type('{PF19}x{PF20}{TAB}x{PF8}x{PF7}{PF8} {ENTER}');
    expect(dialog.text().match(/(?<=Master file 10\/)\d+/g)).toEqual(['2', '501']);
  });

  test('gives PROCESS all that meet the criteria', async () => {
    const { site } = await open('MENU');
    const { output } = await batch(site, 'DISPLAY MASTER 10 3>\nPROCESS\nEXIT');
    expect(output.match(/(?<=^Master file 10\/)\d+/gm).map(Number)).toEqual(sequence(3, 512));
  });
});

test('Display Transactions pages through a log of a million entries without reading it', async () => {
  const real = await openTestSite();
  await makeMaster(real);
  const { first } = await fillLog(real, id('10/11'), 1_000_000);
  const stampOf = (index) => stampAt(timeOfStamp(first) + index);
  const { site, reads } = counting(real);
  const dialog = await (await openDialog(site)).command('DI TR 10 152');
  const expectPage = (from) => {
    expect(dialog.text().match(/(?<=! _ {2})[0-9A-F]{16}/g)).toEqual(sequence(from, from + 11).map(stampOf));
    expect(reads()).toSatisfy((count) => count >= 12 && count <= 20);
  };
  for (const [keys, from] of [
    ['{ENTER}', 0],
    ['{PF8}', 12],
    ['{PF19}', 999_988],
    ['{PF7}', 999_976],
    ['{PF20}', 0],
  ]) {
    await dialog.type(keys);
    expectPage(from);
  }
  await dialog.fill({ time: `${formatStampTime(stampOf(499_999))}>` });
  expectPage(499_999);
  await (await dialog.command('PROCESS')).type('{PF8}');
  expect(dialog.text()).toContain(stampOf(500_003));
  expect(reads()).toBeLessThan(600);
});
