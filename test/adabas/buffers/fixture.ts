import fc from 'fast-check';
import { EBCDIC } from '../../../src/adabas/buffers/code-pages.js';
import { compileFormat } from '../../../src/adabas/buffers/format.js';
import { readRecord } from '../../../src/adabas/buffers/read.js';
import { writeRecord } from '../../../src/adabas/buffers/write.js';
import { textToBytes } from '../../../src/adabas/bytes.js';
import { NATIVE, ResponseError } from '../../../src/adabas/call.js';
import { capacityOf, fits } from '../../../src/adabas/fit.js';
import { emptyRecord, emptySlot } from '../../../src/adabas/image.js';
import { layoutOf } from '../../../src/adabas/layout.js';
import { readDefinition } from '../../../src/adabas/source/read.js';

export const MAINFRAME = { byteOrder: 'big', charset: 'ebcdic' } as const;
export const ARCHITECTURES = [
  NATIVE,
  MAINFRAME,
  { byteOrder: 'big', charset: 'ascii' },
  { byteOrder: 'little', charset: 'ebcdic' },
] as const;

export const ebcdic = (text) => EBCDIC.encode(text) as string;
export const spell = (text, caller) => (caller.charset === 'ebcdic' ? ebcdic(text) : text);

/** Takes FDT statements with white space between them. */
export function define(statements) {
  const text = statements.trim().split(/\s+/).join('\n');
  return layoutOf(readDefinition({ source: { name: 'test.fdt', text } }).fdt);
}

export const everything = define(`
  1,AA,8,A,DE,UQ 1,GR 2,AB,20,A,DE,NU 2,AC,4,A,NC 2,AD,3,P,DE 1,AU,5,U,DE 1,AF,4,F 1,F8,8,F,NC 1,BB,4,B 1,BH,3,B,HF
  1,G4,4,G 1,G8,8,G 1,PP,15,P 1,UU,29,U 1,WW,20,W 1,VA,0,A 1,VP,0,P 1,VB,0,B 1,NV,4,A,NV 1,XL,253,A 1,NB,100,A,NB,NU
  1,LA,0,A,LA,NU 1,L1,0,A,LB,NB,NU 1,L2,0,A,LB,MU,NU 1,MF,3,A,MU,DE 1,MN,100,A,MU,NB,NU 1,MG,4,G,MU
  1,DT,14,U,DE,DT=E(DATETIME),TZ 1,PE,PE 2,PA,3,A,DE 2,PB,5,P,NU 2,PM,5,P,MU 2,PN,100,A,MU,NB,NU 1,PO,PE 2,OM,2,A,MU
  S1=AB(1,4) S2=AA(1,2),AD(1,3),AU(1,2),BB(1,2),AB(1,5) S3=PA(1,3),PB(1,9) S4=MF(1,2) PH=PHON(AB)`);

function fill(elements, values) {
  return elements.map((element) => {
    const value = values[element.name];
    if (value === undefined) return emptySlot(element);
    return element.kind === 'periodic' ? value.map((one) => fill(element.fields, one)) : value;
  });
}

/** A record from stored values by short name. */
export const recordOf = (layout, values) => fill(layout.slots, values);

export function read(layout, format, values, caller = NATIVE, size = undefined) {
  return readRecord(compileFormat(layout, spell(format, caller), caller), recordOf(layout, values), size);
}

export function write(layout, format, buffer, old = undefined, caller = NATIVE) {
  const slots = old === undefined ? emptyRecord(layout) : recordOf(layout, old);
  return writeRecord(compileFormat(layout, spell(format, caller), caller), buffer, slots).slots;
}

/** The reply of work that must fail with a response. */
export function faultOf(work) {
  try {
    work();
  } catch (error) {
    if (error instanceof ResponseError) return error.reply;
    throw error;
  }
  throw new Error('The work did not fail');
}

export function codeOf(work) {
  const { response, subcode } = faultOf(work);
  return `${response}/${subcode}`;
}

export const storedOf = (integer) => (integer === 0n ? '' : `${integer}`);

function anyValue(field) {
  const capacity = Math.min(capacityOf(field), 300);
  const within = (limit) => fc.bigInt(-limit, limit).map(storedOf);
  const trim = (text) => (field.definition.options.includes('NB') ? text : text.replace(/ +$/, ''));
  const character = fc.constantFrom(..."aZ1 .,'\0éß€😀");
  const text = fc
    .oneof(
      fc.string({ unit: character, maxLength: Math.min(capacity, 12) }),
      character.map((one) => one.repeat(capacity)),
    )
    .map((one) => textToBytes(trim(one)));
  const bytes = fc.uint8Array({ maxLength: Math.min(capacity, 12) }).map((array) => String.fromCharCode(...array));
  const values = {
    A: () => fc.oneof(text, bytes.map(trim)),
    W: () => text,
    B: () => bytes.map((one) => one.replace(/^\0+/, '')),
    F: () => fc.bigInt(-(2n ** BigInt(capacity * 8 - 1)), 2n ** BigInt(capacity * 8 - 1) - 1n).map(storedOf),
    G: () => fc.oneof(fc.float(), fc.double({ min: -1e30, max: 1e30 })).map((one) => (one === 0 ? '' : `${one}`)),
    P: () => within(10n ** BigInt(capacity * 2 - 1) - 1n),
    U: () => within(10n ** BigInt(capacity) - 1n),
  };
  return values[field.format]().filter((value) => fits(field, value));
}

export function anySlot(element) {
  if (element.kind === 'periodic') return fc.array(fc.tuple(...element.fields.map(anySlot)), { maxLength: 3 });
  if (element.multiple) return fc.array(anyValue(element), { maxLength: 3 });
  return element.nullable ? fc.option(anyValue(element)) : anyValue(element);
}

export const anyRecord = (layout) => fc.tuple(...layout.slots.map(anySlot));
