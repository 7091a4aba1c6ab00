import fc from 'fast-check';
import { expect, test } from 'vitest';
import { frameWriter, readFrames } from '../../src/home/archive/frames.js';
import { EtpError } from '../../src/messages/message.js';
import { hire, openBranches, readArchive, save } from './site.js';

const SEED = 20_240_229;

async function sample() {
  const site = await openBranches();
  await hire(site, 3, '10/11', { user: 'ANNA', etData: 'line 3' });
  return save(site);
}

/** Any other error is thrown. */
const verdictOn = (bytes) =>
  readArchive(bytes).then(
    () => 'whole',
    (error) => (error instanceof EtpError ? error.code : Promise.reject(error)),
  );

async function framesOf(bytes) {
  const frames = [];
  for await (const frame of readFrames('', async (at, length) => bytes.subarray(at, at + length))) frames.push(frame);
  return frames;
}

/** With checksums that hold. */
async function sealed(frames) {
  const parts = [];
  const write = frameWriter(async (bytes) => void parts.push(bytes));
  for (const { kind, payload } of [...frames, { kind: 0x45, payload: Buffer.alloc(0) }]) await write(kind, payload);
  return Buffer.concat(parts);
}

test('an archive is refused when it is cut anywhere, has any byte changed, or goes on past its end', async () => {
  const site = await openBranches();
  const bytes = await save(site, '10/11');
  const [cuts, changes] = [new Set(), new Set()];
  for (let at = 1; at < bytes.length; at++) {
    cuts.add(await verdictOn(bytes.subarray(0, at)));
    changes.add(await verdictOn(bytes.map((byte, index) => (index === at ? byte ^ (1 << (at % 8)) : byte))));
  }
  expect([[...cuts], [...changes]]).toEqual([['ETP0522'], ['ETP0520', 'ETP0523']]);
  expect([
    await verdictOn(bytes),
    await verdictOn(Buffer.alloc(0)),
    await verdictOn(Buffer.concat([bytes, bytes])),
  ]).toEqual(['whole', 'ETP0520', 'ETP0523']);
});

test('a frame cannot be left out, nor can a page though the checksums are made anew', async () => {
  const bytes = await sample();
  const frames = await framesOf(bytes);
  expect(
    await verdictOn(Buffer.concat([bytes.subarray(0, frames[1].position), bytes.subarray(frames[2].position)])),
  ).toBe('ETP0523');
  expect(await verdictOn(await sealed(frames))).toBe('whole');
  expect(await verdictOn(await sealed(frames.toSpliced(1, 1)))).toBe('ETP0524');
  expect(await verdictOn(await sealed(frames.toSpliced(1, 0, frames[1])))).toBe('ETP0524');
});

test('a newer version is named as such', async () => {
  const bytes = await sample();
  bytes.writeUInt32BE(0x0002fffd, 16);
  await expect(readArchive(bytes)).rejects.toThrow('ETP0521 the archive has archive version 2');
});

test('an archive that is replaced after its check does not pass for it', async () => {
  const site = await openBranches();
  const bytes = await save(site);
  const archive = await readArchive(bytes);
  site.time.advance(1000);
  (await save(site)).copy(bytes);
  await expect(async () => {
    for await (const _ of archive.pages());
  }).rejects.toThrow('ETP0523');
});

test('whatever is done to its bytes gives one of our errors, with or without new checksums', async () => {
  const bytes = await sample();
  const frames = await framesOf(bytes);
  const edit = fc.record({
    frame: fc.nat(frames.length - 1),
    at: fc.nat(),
    removed: fc.nat(4),
    added: fc.oneof(
      fc.uint8Array({ maxLength: 4 }),
      fc.constantFrom('null', '-1', '9e99', '[]', '{}', '"', '\x7f\x7f\x7f\x7f\x7f').map((text) => Buffer.from(text)),
    ),
  });
  const edited = (source, { at, removed, added }) => {
    const start = at % (source.length + 1);
    return Buffer.concat([source.subarray(0, start), added, source.subarray(start + removed)]);
  };
  const verdicts = new Set();
  await fc.assert(
    fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
      const raw = edits.reduce(edited, bytes);
      expect((await verdictOn(raw)) === 'whole').toBe(raw.equals(bytes));
      const forged = frames.map(({ kind, payload }, index) => ({
        kind,
        payload: edits.filter(({ frame }) => frame === index).reduce(edited, payload),
      }));
      verdicts.add(await verdictOn(await sealed(forged)));
    }),
    { seed: SEED, numRuns: 1500 },
  );
  expect([...verdicts].sort()).toEqual(['ETP0524', 'whole']);
});
