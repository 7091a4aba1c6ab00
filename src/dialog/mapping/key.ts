import { key as keyMap } from '../../../screens/mapping.js';
import { setKey } from '../../mapping/edit.js';
import { blaming, fillIn } from './fill-in.js';
import { Grid } from './grid.js';
import type { Tool } from './tool.js';

export async function keyForm(tool: Tool, schema: string): Promise<void> {
  const before = (await tool.schema(schema)).key.map((field, at) => ({ order: at + 1, field }));
  const grid = new Grid(tool.conversation, keyMap, `Schema ${schema}`, before);
  await fillIn(tool.conversation, grid, () => {
    const orderOf = (line: number): number => (grid.value(line, 'order') as number | null) ?? Number.MAX_SAFE_INTEGER;
    const lines = grid.filled('field').map((line) => ({ line, order: orderOf(line) }));
    const fields = lines.sort((a, b) => a.order - b.order).map(({ line }) => grid.text(line, 'field'));
    return tool.change(`Set the key of ${schema} to ${fields.join(', ') || 'the ISN'}`, async (mapping) => {
      // Adding one field at a time finds the line that is at fault.
      for (const [at, { line }] of lines.entries()) {
        await blaming(
          () => grid.turnTo(line, 'field'),
          () => setKey(mapping, schema, fields.slice(0, at + 1)),
        );
      }
      return setKey(mapping, schema, fields);
    });
  });
}
