import { readFile } from 'node:fs/promises';
import { arch, release, type } from 'node:os';
import { techWindow } from '../../../screens/windows.js';
import { formatFileId } from '../../adabas/file-id.js';
import { shippedPath } from '../../text/shipped.js';
import type { Conversation } from '../conversation.js';
import { labelled } from '../reports/layout.js';
import { showText } from './text.js';

export async function showTech(conversation: Conversation): Promise<void> {
  const { site, library, profile, display, history, lastError } = conversation;
  const { version }: { version: string } = JSON.parse(await readFile(shippedPath('package.json'), 'utf8'));
  const lines = labelled({
    'User ID': site.user,
    Library: library,
    Version: `etp ${version}`,
    'Administration file': formatFileId(site.admin),
    'Functional security': profile.allowedCommands ? `${profile.allowedCommands.length} commands allowed` : 'none',
    'Operating system': `${type()} ${release()}`,
    Hardware: arch(),
    Runtime: `Node.js ${process.versions.node}`,
    'Device type': display.device,
    'Time zone': new Intl.DateTimeFormat().resolvedOptions().timeZone,
    'Last command': history[0] ?? '',
    'Last error': lastError ? `${lastError.code} ${lastError.text}` : '',
  });
  await showText(conversation, techWindow, lines);
}
