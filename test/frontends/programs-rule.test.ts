import { afterEach, expect, test, vi } from 'vitest';
import { programFor } from '../support/programs.js';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

const context = { skip: (note) => `skipped: ${note}` };
const NOTE = 'no-such-program is not installed. On Debian or Ubuntu: apt-get install its-package';

test('a missing program skips a test and says what to install, but fails it under CI', () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  const ask = () => programFor(context, 'no-such-program', { debianPackage: 'its-package' });
  vi.stubEnv('CI', undefined);
  expect(ask()).toBe(`skipped: ${NOTE}`);
  expect(warn).toHaveBeenCalledWith(`Skipping tests: ${NOTE}`);
  vi.stubEnv('CI', 'true');
  expect(ask).toThrow(NOTE);
  expect(programFor(context, 'sh')).toMatch(/\/sh$/);
});
