import { expect, test } from 'vitest';
import { alterFile } from '../../src/etp/alter.js';
import {
  define,
  field,
  id,
  load,
  makeMaster,
  makeReplicate,
  recordsOf,
  replicate,
  STAFF,
  states,
  store,
  transact,
  update,
} from '../support/core.js';
import { openTestSite } from '../support/site.js';

const MASTER = id('10/11');
const withFields = (...added) => ({ ...STAFF, fields: [...STAFF.fields, ...added] });
const withOptions = (name, ...options) => ({
  ...STAFF,
  fields: STAFF.fields.map((one) => (one.name === name ? { ...one, options } : one)),
});
const faults = async (site, dbid) => (await site.database(dbid).checkIndex(11, { repair: false })).faults;

async function withStaff() {
  const site = await openTestSite();
  await makeMaster(site);
  await load(site, '10/11', [
    { AA: '1', AM: 5, AQ: [{ AS: 1 }] },
    { AA: '2', AM: 5 },
  ]);
  await makeReplicate(site, '20/11');
  return site;
}

test('replicates follow new fields, or stop with a message that names the field', async () => {
  const site = await withStaff();
  await define(site, '30/11');
  await define(site, '40/11', withFields(field('XX', 1, 'A')));
  await makeReplicate(site, '30/11');
  await makeReplicate(site, '40/11', '10/11', {}, { checks: { replicate: false, confirmation: true } });
  await transact(site, [update(2, { AE: 'EVE' })]);
  const gains = await alterFile(
    site,
    MASTER,
    withFields({ ...field('AU', 2, 'U'), level: 2 }, field('NW', 9, 'A', 'DE')),
  );
  expect(gains).toBe('field AU, field NW, descriptor NW');
  await transact(site, [store({ NW: 'NEW', AQ: [{ AU: 7 }] })]);
  const { messages } = await replicate(site);
  const master = await recordsOf(site, '10/11');
  expect(master).toEqual([
    { isn: 1, AA: '1', AM: 5, AQ: [{ AS: 1 }] },
    { isn: 2, AA: '2', AE: 'EVE', AM: 5 },
    { isn: 3, NW: 'NEW', AQ: [{ AU: 7 }] },
  ]);
  for (const file of ['20/11', '30/11']) expect(await recordsOf(site, file)).toEqual(master);
  expect(await site.database(20).fdt(11)).toEqual(await site.database(10).fdt(11));
  expect(messages[0].text).toContain('field AU');
  expect(await states(site)).toEqual({ '20/11': 'ok 0', '30/11': 'ok 0', '40/11': 'error 1' });
  expect([await faults(site, 10), await faults(site, 20), await faults(site, 30)]).toEqual([0, 0, 0]);
});

test('a unique descriptor is refused while values repeat, and reaches a replicate that still has them', async () => {
  const site = await withStaff();
  const unique = withOptions('AM', 'DE', 'UQ');
  await expect(alterFile(site, MASTER, unique)).rejects.toMatchObject({ code: 'ETP0307' });
  expect(await site.database(10).fdt(11)).toEqual(STAFF);
  await transact(site, [update(1, { AM: 6 })]);
  await alterFile(site, MASTER, unique);
  await expect(transact(site, [store({ AM: 6 })])).rejects.toMatchObject({ detail: { response: 198 } });
  expect((await replicate(site)).severity).toBe('info');
  expect(await site.database(20).fdt(11)).toEqual(unique);
  expect([await faults(site, 10), await faults(site, 20)]).toEqual([0, 0]);
});

test('a definition that would change stored values is refused, with the field', async () => {
  const site = await withStaff();
  const refusal = (fdt) => alterFile(site, MASTER, fdt).catch(({ detail }) => detail.text);
  expect(await refusal({ ...STAFF, fields: STAFF.fields.slice(0, -1) })).toContain('leaves out AT');
  expect(await refusal({ ...STAFF, fields: [field('XX', 1, 'A'), ...STAFF.fields] })).toContain('moves AA');
  expect(await refusal(withOptions('AL'))).toContain('changes AL of file 10/11 from 3,A,DE to 3,A.');
  expect(await refusal(withOptions('AM', 'MU'))).toContain('changes AM');
  await expect(alterFile(site, id('20/11'), withFields(field('XX', 1, 'A')))).rejects.toMatchObject({
    code: 'ETP0305',
  });
});
