import { redefine as redefineMap } from '../../../screens/mapping.js';
import { type FieldPlace, type PartRequest, redefine } from '../../mapping/edit.js';
import { findField, type Part } from '../../mapping/model.js';
import { showFormat } from '../../mapping/types.js';
import { roomOf } from '../../mapping/validate.js';
import { mappingMessages } from '../../messages/mapping.js';
import { blaming, fillIn } from './fill-in.js';
import { Grid } from './grid.js';
import type { Tool } from './tool.js';

export async function redefineForm(tool: Tool, place: FieldPlace): Promise<void> {
  const field = findField(await tool.schema(place.schema), place.field);
  const format = field.natural ? `${showFormat(field.natural)}, with room for ${roomOf(field)}` : 'a group';
  const grid = new Grid(tool.conversation, redefineMap, `${field.longName} is ${format}`, linesOf(field.parts ?? []));
  await fillIn(tool.conversation, grid, () => {
    const lines = grid.filled('column');
    const parts = lines.map((line) => partIn(grid, line));
    const action = `${parts.length > 0 ? 'Redefined' : 'Undid the redefinition of'} ${place.field}`;
    return tool.change(action, async (mapping) => {
      // Adding one part at a time finds the line that is at fault.
      for (const [at, line] of lines.entries()) {
        await blaming(
          ({ code }) => grid.turnTo(line, code === mappingMessages.badRedefinition.code ? 'length' : 'column'),
          () => redefine(mapping, place, parts.slice(0, at + 1)),
        );
      }
      return redefine(mapping, place, parts);
    });
  });
}

/** Gaps show as FILLERs and not as offsets, so that a part moves when the one before it changes. */
function linesOf(parts: Part[]) {
  return parts.flatMap(({ column, letter, length, decimals, offset }, at) => {
    const before = parts[at - 1];
    const gap = offset - (before ? before.offset + before.length : 0);
    const own = { column, letter, length, decimals: decimals || undefined };
    return gap > 0 ? [{ column: 'FILLER', length: gap }, own] : [own];
  });
}

function partIn(grid: Grid, line: number): PartRequest {
  const number = (cell: string): number | undefined => (grid.value(line, cell) as number | null) ?? undefined;
  return {
    column: grid.text(line, 'column'),
    letter: (grid.value(line, 'letter') as Part['letter'] | '') || undefined,
    length: grid.value(line, 'length') as number,
    decimals: number('decimals'),
    offset: number('offset'),
  };
}
