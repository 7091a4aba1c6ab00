import { expect, test } from 'vitest';
import { openScriptSite, playScript, scripts } from '../support/keystrokes.js';

test.each(scripts)('the script for $name shows the same screens at any time and to any user', async (script) => {
  const screens = await playScript(await openScriptSite(), script);
  for (const [index, { shows }] of script.steps.entries()) expect(screens[index].lines.join('\n')).toContain(shows);
  const later = await openScriptSite({ user: 'OTHER', startMs: Date.UTC(2031, 4, 6, 7, 8, 9) });
  expect(await playScript(later, script)).toEqual(screens);
});
