// NATURAL STCK A6A6BDBD561F6000 shows time stamps as UTC.

const EPOCH_MS = Date.UTC(1900, 0, 1);
const UNITS_PER_MS = 4_096_000n;

/** @type {import('./parameters.js').NaturalProgram} */
export default function stck(stamps) {
  if (stamps.length === 0) console.log('Give one or more time stamps of 16 hexadecimal digits.');
  for (const stamp of stamps) {
    if (!/^[0-9a-f]{16}$/i.test(stamp)) throw new Error(`${stamp} is not 16 hexadecimal digits.`);
    const time = new Date(EPOCH_MS + Number(BigInt(`0x${stamp}`) / UNITS_PER_MS));
    console.log(stamp.toUpperCase(), time.toISOString());
  }
}
