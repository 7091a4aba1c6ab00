import { editingOf } from '../../dialog/mapping/menu.js';
import { runUtility } from '../utility.js';
import { type MapOptions, withTool } from './tool.js';

export async function runScreens(options: MapOptions): Promise<void> {
  // A fault in the file is told here, where it stays to be read.
  await withTool(options, async () => {});
  await runUtility(options, editingOf({ path: options.mapping, encoding: options.encoding }));
}
