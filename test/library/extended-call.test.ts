import { describe, expect, test } from 'vitest';
import { BY_COUNTRY, makeMaster, makeReplicate, recordsOf, replicate } from '../support/core.js';
import { openTestSite } from '../support/site.js';
import { openClient, PLACES } from './places.js';

function acbx(command, { isn = 0, options = '', id = '' } = {}) {
  const block = Buffer.alloc(192);
  block.write('F2', 2);
  block.writeUInt16LE(192, 4);
  block.write(command, 6);
  block.write(id, 0x0c);
  block.writeUInt32LE(10, 0x10);
  block.writeUInt32LE(11, 0x14);
  block.writeUInt32LE(isn, 0x18);
  block.write(options, 0x30);
  return block;
}

function abd(kind, sent, size = sent.length) {
  const buffer = Buffer.alloc(48 + size);
  buffer.writeUInt16LE(48);
  buffer.write(`G2${kind}`, 2);
  buffer.writeUInt32LE(size, 16);
  buffer.writeUInt32LE(sent.length, 24);
  buffer.write(sent, 48);
  return buffer;
}

const received = (buffer) => buffer.subarray(48, 48 + buffer.readUInt32LE(32));

describe.each(Object.entries(PLACES))('an ACBX call on %s', (_, placeOf) => {
  async function openMaster() {
    const site = await openTestSite();
    await makeMaster(site, '10/11', BY_COUNTRY);
    await makeReplicate(site, '20/11');
    return { site, db: await openClient(await placeOf(site)) };
  }

  test('takes several buffer pairs, fills them in place, and is replicated', async () => {
    const { site, db } = await openMaster();
    const formats = [abd('F', 'AA,2.'), abd('F', 'AL,1.')];
    for (const [key, country] of Object.entries({ K1: 'D', K2: 'F' })) {
      expect(await db.call(acbx('N1'), ...formats, abd('R', key), abd('R', country))).toBe(0);
    }
    expect(await db.call(acbx('ET'))).toBe(0);
    await replicate(site);
    expect(await recordsOf(site, '20/11')).toEqual([
      { isn: 1, AA: 'K1', AL: 'D' },
      { isn: 2, AA: 'K2', AL: 'F' },
    ]);

    const [search, records, isns] = [acbx('S1'), [abd('R', '', 100_000), abd('R', '', 9)], abd('I', '', 40)];
    expect(await db.call(search, ...formats, ...records, abd('S', 'AA,2,GE.'), abd('V', 'K1'), isns)).toBe(0);
    expect(search.readUInt32LE(0x28)).toBe(2);
    expect(records.map((record) => received(record).toString())).toEqual(['K1', 'D']);
    expect(received(isns).toString('hex')).toBe('0100000002000000');

    const [record, fetched] = [abd('R', '', 9), abd('M', '', 36)];
    expect(await db.call(acbx('L2', { id: 'READ', options: 'M' }), formats[0], record, fetched)).toBe(0);
    expect([received(record).toString(), received(fetched).readUInt32LE()]).toEqual(['K1K2', 2]);
  });

  test('names the place of a fault, and never reaches past a buffer', async () => {
    const { db } = await openMaster();
    const outcome = async (...abds) => {
      const block = acbx('N1');
      const response = await db.call(block, ...abds);
      expect(block.readUInt16LE(0x0a)).toBe(response);
      return [response, block.readUInt16LE(0x72), block.readUInt32LE(0x68), block.toString('latin1', 0x70, 0x72)];
    };
    expect(await outcome(abd('F', 'AA,ZZ.'), abd('R', '', 20))).toEqual([41, 4, 3, 'ZZ']);
    expect(await outcome(abd('F', 'AA,2.'), abd('R', 'K1', 8).subarray(0, 55))).toEqual([146, 2, 0, '\0\0']);
    expect(await outcome(abd('Z', 'AA.'))).toEqual([253, 9, 0, '\0\0']);
    await expect(outcome(Buffer.from('AA.'))).rejects.toThrow(/ABD 1/);
  });
});
