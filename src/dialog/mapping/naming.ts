import { rename } from '../../../screens/mapping.js';
import type { Mapping } from '../../mapping/model.js';
import { Form } from '../model/form.js';
import { confirm } from '../windows/confirmation.js';
import { blaming, fillIn } from './fill-in.js';
import type { Tool } from './tool.js';

interface Thing {
  kind: 'schema' | 'table' | 'column' | 'field';
  name: string;
}

export function renameForm(
  tool: Tool,
  { kind, name: old }: Thing,
  edit: (mapping: Mapping, name: string) => Mapping,
): Promise<void> {
  const form = new Form(rename, { subject: `The ${kind} is now called ${old}` });
  return fillIn(tool.conversation, form, () => {
    const name = form.text('name').trim();
    return blaming('name', () => tool.change(`Renamed ${old} to ${name}`, (mapping) => edit(mapping, name)));
  });
}

export async function deleteThing(
  tool: Tool,
  { kind, name }: Thing,
  edit: (mapping: Mapping) => Mapping,
): Promise<void> {
  // Nobody is asked to confirm what would be refused.
  edit(await tool.mapping());
  await confirm(tool.conversation, 'confirmDelete', `Delete ${kind} ${name}`);
  await tool.change(`Deleted ${name}`, edit);
}
