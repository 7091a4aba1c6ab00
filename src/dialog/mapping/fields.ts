import * as maps from '../../../screens/mapping.js';
import { schemaFieldList } from '../../../screens/mapping-lists.js';
import * as edit from '../../mapping/edit.js';
import { gfftRow } from '../../mapping/gfft.js';
import { findField, findSchema, type Schema, type SchemaField, sameName } from '../../mapping/model.js';
import { fieldProperties } from '../../mapping/properties.js';
import { showFormat } from '../../mapping/types.js';
import { Form } from '../model/form.js';
import { labelled } from '../reports/layout.js';
import { report } from '../reports/report.js';
import { browse } from './browse.js';
import { blaming, fillIn } from './fill-in.js';
import type { Line } from './marking-panel.js';
import { deleteThing, renameForm } from './naming.js';
import { redefineForm } from './redefine.js';
import type { Tool } from './tool.js';

/** A field, or a column that has none of its own: the ISN, an occurrence's number or a part. */
interface Entry {
  /** What the editing functions know it by. */
  name: string;
  column: string;
  /** The long name of the field that it is, or belongs to. */
  owner: string;
}

export function browseFields(tool: Tool, schema: string): Promise<void> {
  const { conversation } = tool;
  const placeOf = (field: string): edit.FieldPlace => ({ schema, field });

  async function showProperties({ owner, name }: Entry): Promise<void> {
    const now = await tool.schema(schema);
    const facts = name === now.isn ? [['ISN column', name]] : fieldProperties(now, findField(now, owner));
    await report(conversation, { title: 'Properties of a field' }, [labelled(Object.fromEntries(facts))]);
  }

  function changeKey(action: string, change: (now: Schema) => string[]): Promise<void> {
    return tool.change(action, (mapping) => edit.setKey(mapping, schema, change(findSchema(mapping, schema))));
  }

  return browse(conversation, {
    map: schemaFieldList,
    subject: () => `Schema ${schema}`,
    things: 'fields',
    load: async () => linesOf(await tool.schema(schema)),
    actions: {
      P: showProperties,
      R: ({ name, column }) =>
        renameForm(tool, { kind: 'column', name: column }, (mapping, to) =>
          edit.renameField(mapping, placeOf(name), to),
        ),
      D: ({ name }) =>
        deleteThing(tool, { kind: 'field', name }, (mapping) => edit.deleteField(mapping, placeOf(name))),
      F: ({ owner }) => occurrencesForm(tool, placeOf(owner), true),
      U: ({ owner }) => tool.change(`Unflattened ${owner}`, (mapping) => edit.unflatten(mapping, placeOf(owner))),
      O: ({ owner }) => occurrencesForm(tool, placeOf(owner), false),
      E: ({ owner }) => redefineForm(tool, placeOf(owner)),
      K: ({ owner }) => changeKey(`Put ${owner} in the key`, ({ key, isn }) => (owner === isn ? [] : [...key, owner])),
      X: ({ owner }) => changeKey(`Left ${owner} out of the key`, ({ key }) => key.filter((one) => one !== owner)),
    },
  });
}

function linesOf(schema: Schema): Line<Entry>[] {
  const { isn, key, fields } = schema;
  const extra = (column: string, owner: string, cells: (string | number)[]): Line<Entry> => ({
    item: { name: column, column, owner },
    names: [column],
    cells: ['', '', ...cells],
  });
  const columns = [isn, ...fields.flatMap(({ index, parts = [] }) => [index, ...parts.map(({ column }) => column)])];
  const linesOfField = (field: SchemaField): Line<Entry>[] => {
    const { level, longName: owner, natural, index, occurrences, flat, parts = [] } = field;
    const column = field.column ?? index ?? '';
    // `renameField` would take such a long name for that other column.
    const name = column !== '' && columns.some((one) => sameName(one, owner)) ? column : owner;
    const range = occurrences && `${occurrences.start}-${occurrences.start + occurrences.count - 1}${flat ? ' F' : ''}`;
    const type = [gfftRow(schema, field).type, natural ? showFormat(natural) : ''];
    const cells = [level, field.name, owner, ...type, column, range ?? '', key.indexOf(owner) + 1 || ''];
    return [
      { item: { name, column: column || owner, owner }, names: [owner, column, field.name], cells },
      ...(index !== undefined && index !== column && !flat
        ? [extra(index, owner, ['  occurrence', '', '', index])]
        : []),
      ...parts.map((part) => extra(part.column, owner, [`  at ${part.offset}`, 'RD', showFormat(part), part.column])),
    ];
  };
  return [extra(isn, isn, ['ISN', '', '', isn, '', key.length === 0 ? 1 : '']), ...fields.flatMap(linesOfField)];
}

async function occurrencesForm(tool: Tool, place: edit.FieldPlace, flattens: boolean): Promise<void> {
  // This refuses a field that does not repeat, before anything is typed.
  const now = findSchema(edit.setOccurrences(await tool.mapping(), place, {}), place.schema);
  const subject = `Field ${place.field} of schema ${place.schema}`;
  const form = new Form(flattens ? maps.flatten : maps.occurrences, {
    subject,
    ...findField(now, place.field).occurrences,
  });
  await fillIn(tool.conversation, form, () => {
    const { count, start } = form.values();
    const action = `${flattens ? 'Flattened' : 'Set the occurrences of'} ${place.field}`;
    return tool.change(action, async (mapping) => {
      await blaming('start', () => edit.setOccurrences(mapping, place, { count: 1, start }));
      return blaming('count', () => (flattens ? edit.flatten : edit.setOccurrences)(mapping, place, { count, start }));
    });
  });
}
