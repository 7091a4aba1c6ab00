import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileFormat } from '../../../src/adabas/buffers/format.js';
import { patchToBuffers } from '../../../src/adabas/buffers/patch.js';
import { readRecord } from '../../../src/adabas/buffers/read.js';
import { readImage } from '../../../src/adabas/buffers/read-image.js';
import { writeRecord } from '../../../src/adabas/buffers/write.js';
import { fromHex, textToBytes } from '../../../src/adabas/bytes.js';
import { NATIVE, ResponseError } from '../../../src/adabas/call.js';
import { fits } from '../../../src/adabas/fit.js';
import { decodeImage, encodeImage } from '../../../src/adabas/image.js';
import {
  ARCHITECTURES,
  anyRecord,
  anySlot,
  codeOf,
  define,
  everything,
  read,
  recordOf,
  spell,
  storedOf,
  write,
} from './fixture.js';

const seeded = (numRuns) => ({ seed: 4, numRuns });
const anyCaller = fc.constantFrom(...ARCHITECTURES);

test('the buffers of a patch put exactly that patch on any record, and leave the old one alone', () => {
  const anyPatch = fc.tuple(
    ...everything.slots.map((element) => fc.option(anySlot(element), { nil: undefined, freq: 3 })),
  );
  fc.assert(
    fc.property(anyRecord(everything), anyPatch, (old, patch) => {
      const before = structuredClone(old);
      const { format, record } = patchToBuffers(everything, patch);
      const written = writeRecord(compileFormat(everything, format, NATIVE), record, old);
      const slots = old.map((slot, at) => (patch[at] === undefined ? slot : patch[at]));
      expect(written).toEqual({ slots, length: record.length });
      expect(old).toEqual(before);
    }),
    seeded(400),
  );
});

test('a patch uses standard lengths where it can', () => {
  const layout = define('1,AA,4,A 1,AB,2,A 1,AC,2,U,NC 1,MF,1,A,MU');
  expect(patchToBuffers(layout, ['a', textToBytes('éé'), null, ['x']])).toEqual({
    format: 'AA,AB,4,ACS,AC,MFC,2,B,MF1-N.',
    record: `a   ${textToBytes('éé')}\xff\xff00\x01\0x`,
  });
});

test('a patch takes 65,534 values and no more', () => {
  const layout = define('1,MF,1,A,MU');
  const apply = (count) => {
    const { format, record } = patchToBuffers(layout, [Array(count).fill('x')]);
    return write(layout, format, record)[0];
  };
  expect(apply(65_534)).toHaveLength(65_534);
  expect(codeOf(() => apply(65_537))).toBe('10/0');
});

const LENGTHS = { A: [30], B: [0, 1, 3, 8, 16], F: [0, 1, 2, 4, 8], P: [0, 1, 4, 15], U: [0, 1, 7, 29] };

function holds(format, length, number) {
  const bits = BigInt(8 * (length || 8));
  if (format === 'B') return number >= 0n && (length === 0 || number < 2n ** bits);
  if (format === 'F') return number >= -(2n ** (bits - 1n)) && number < 2n ** (bits - 1n);
  return length === 0 || `${number}`.replace('-', '').length <= (format === 'P' ? 2 * length - 1 : length);
}

test('an integer comes back through every format and architecture, or is refused exactly where it does not fit', () => {
  const layout = define('1,BB,16,B 1,FF,8,F 1,PP,15,P 1,UU,29,U');
  const anyOverride = fc.constantFrom(
    ...Object.entries(LENGTHS).flatMap(([format, all]) => all.map((length) => [format, length])),
  );
  const anyInteger = fc.oneof(
    ...[9n, 300n, 2n ** 32n, 2n ** 64n, 10n ** 29n - 1n].map((most) => fc.bigInt(-most, most)),
  );
  fc.assert(
    fc.property(
      fc.constantFrom(...layout.fields),
      anyOverride,
      anyInteger,
      anyCaller,
      (field, [format, length], number, caller) => {
        fc.pre(holds(field.format, field.length, number));
        const binary = () => fromHex(number.toString(16).padStart(32, '0')).replace(/^\0+/, '');
        const values = { [field.name]: field.format === 'B' ? binary() : storedOf(number) };
        const text = `${field.name},${length},${format}.`;
        const limited =
          ['BP', 'BU', 'PB', 'UB'].includes(field.format + format) && (number < 0n || number >= 2n ** 31n);
        if (limited || !holds(format, length, number))
          expect(codeOf(() => read(layout, text, values, caller))).toBe('55/0');
        else
          expect(write(layout, text, read(layout, text, values, caller), {}, caller)).toEqual(recordOf(layout, values));
      },
    ),
    seeded(5000),
  );
});

test('text and floating-point values come back in every architecture', () => {
  const layout = define('1,AA,20,A 1,WW,80,W 1,LA,0,A,LA 1,LB,0,W,LB 1,G4,4,G 1,G8,8,G');
  const text = (unit) => fc.string({ unit, maxLength: 20 }).map((one) => textToBytes(one.replace(/ +$/, '')));
  const latin = text(fc.integer({ min: 0, max: 255 }).map((code) => String.fromCharCode(code)));
  const float = (number) => (number === 0 ? '' : `${number}`);
  const G4 = fc.integer({ min: -999_999, max: 999_999 }).map((number) => float(number / 1000));
  const anyValues = fc.record({
    AA: latin,
    WW: text('binary'),
    LA: latin,
    LB: text('binary'),
    G4,
    G8: fc.double().map(float),
  });
  const anyFormat = fc.constantFrom('AA,40,WW,LA,LB,G4,G8.', 'AA,0,W,WW,0,LA,40,W,LBL,LB,*,G4,8,G8,0.');
  fc.assert(
    fc.property(anyValues, anyFormat, anyCaller, (values, format, caller) => {
      expect(write(layout, format, read(layout, format, values, caller), {}, caller)).toEqual(recordOf(layout, values));
    }),
    seeded(1000),
  );
});

test('every byte of an EBCDIC caller comes back, in each code page', () => {
  const layout = define('1,LA,0,A,LA,NB,NU');
  const bytes = String.fromCharCode(...Array(256).keys());
  for (const codePage of [37, 273, 500, 1047, 1140, 1141]) {
    const caller = { ...ARCHITECTURES[1], codePage };
    const [LA] = write(layout, 'LA,256.', bytes, {}, caller);
    expect(read(layout, 'LA,256.', { LA }, caller)).toBe(bytes);
  }
});

const anyEntry = fc
  .tuple(
    fc.constantFrom(...everything.elements.keys(), "'x'", '3X', 'AA-AU', '(AD>1)AA', "(AA='a')AB"),
    fc.constantFrom(
      ...Array(12).fill(''),
      'C',
      'S',
      'L',
      'D',
      '1',
      '2-3',
      'N',
      '1-N',
      '1C',
      '1(2)',
      'N(1-N)',
      '(2,3)',
      '(*,2)',
    ),
    fc.constantFrom('', '', '', '', ',0', ',1', ',4', ',8', ',30', ',*'),
    fc.constantFrom(...Array(14).fill(''), ',A', ',B', ',F', ',G', ',P', ',U', ',W', ',E7', ',E(DATE)', ',E(NATTIME)'),
  )
  .map((parts) => parts.join(''));

test('any format and record buffer give a result or a response', () => {
  const anyFormat = fc
    .tuple(
      fc.array(anyEntry, { minLength: 1, maxLength: 3 }),
      fc.nat(60),
      fc.constantFrom('', '', '', ..."(),.-'9N\xff"),
    )
    .map(([entries, at, noise]) => `${entries.join()}.`.replace(new RegExp(`(?<=^.{${at}})`), noise));
  const anyBuffer = fc.string({ unit: fc.constantFrom(...'\0\0\x01\x02\x1c\xff\xf1 11a'), maxLength: 60, size: 'max' });
  const images = fc.sample(anyRecord(everything), seeded(30)).map((slots) => encodeImage(everything, slots));
  const done = { read: 0, written: 0, refused: 0 };
  const attempt = (work) => {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof ResponseError)) throw error;
      done.refused++;
    }
  };
  const anyZone = fc.constantFrom(undefined, 'America/New_York');
  fc.assert(
    fc.property(
      anyFormat,
      anyBuffer,
      fc.constantFrom(...images),
      anyCaller,
      anyZone,
      (text, buffer, image, caller, timeZone) => {
        const format = attempt(() => compileFormat(everything, spell(text, caller), { ...caller, timeZone }));
        if (format === undefined) return;
        const slots = decodeImage(everything, image);
        const bytes = attempt(() => readRecord(format, slots, 500));
        expect(attempt(() => readImage(format, image, 500))).toBe(bytes);
        if (bytes !== undefined) done.read++;
        expect(/^[\0-\xff]{0,500}$/.test(bytes ?? '')).toBe(true);
        const written = attempt(() => writeRecord(format, buffer, slots));
        if (written === undefined) return;
        done.written++;
        expect(written.length).toBeLessThanOrEqual(buffer.length);
        for (const field of everything.fields.filter((one) => !one.periodic)) {
          expect([written.slots[field.slot] ?? ''].flat().every((value) => fits(field, value))).toBe(true);
        }
      },
    ),
    seeded(30_000),
  );
  expect(Math.min(...Object.values(done))).toBeGreaterThan(300);
});
