import { createSchema as createSchemaMap } from '../../../screens/mapping.js';
import { columnChoice, ddmFieldList, ddmList, tableChoice, targetChoice } from '../../../screens/mapping-lists.js';
import type { FoundDdm } from '../../mapping/ddm-folder.js';
import { createSchema } from '../../mapping/edit.js';
import { fieldsOfDdm } from '../../mapping/from-ddm.js';
import type { SchemaField } from '../../mapping/model.js';
import { mapField } from '../../mapping/onto.js';
import { ddmFieldCells } from '../../mapping/properties.js';
import { showFormat } from '../../mapping/types.js';
import { mappingScreenMessages } from '../../messages/mapping-screens.js';
import { Form } from '../model/form.js';
import { browse } from './browse.js';
import { blaming, fillIn } from './fill-in.js';
import { columnsIn, tablesIn, targetsOf } from './targets.js';
import type { Tool } from './tool.js';

export async function browseDdms(tool: Tool): Promise<void> {
  const { conversation } = tool;
  const { ddmFolder, extensions } = (await tool.mapping()).settings;
  const told = new Set<string>();
  await browse(conversation, {
    map: ddmList,
    subject: () => `Folder ${ddmFolder}  Extensions ${extensions.join(';')}`,
    things: `DDMs in folder ${tool.file.confined ? `mappings/${ddmFolder} of the home` : ddmFolder}`.replace(
      '/. ',
      ' ',
    ),
    async load() {
      const { ddms, warnings } = await tool.ddms();
      conversation.say(...warnings.filter(({ text }) => !told.has(text)));
      for (const { text } of warnings) told.add(text);
      return ddms.map((ddm) => {
        const { name, file, dbid, fnr } = ddm;
        return { item: ddm, names: [name, `${file}:${name}`], cells: [name, file, dbid, fnr] };
      });
    },
    actions: { F: (ddm) => browseFields(tool, ddm), C: (ddm) => createForm(tool, ddm) },
  });
}

function createForm(tool: Tool, ddm: FoundDdm): Promise<void> {
  const form = new Form(createSchemaMap, { subject: `From DDM ${ddm.name} in ${ddm.file}` });
  return fillIn(tool.conversation, form, () => {
    const { name, target } = form.values();
    const options = { name: name.trim() || undefined, target: target ?? undefined };
    return blaming('name', () =>
      tool.change(`Made a schema from ${ddm.name}`, (mapping) => createSchema(mapping, ddm, options)),
    );
  });
}

function browseFields(tool: Tool, ddm: FoundDdm): Promise<void> {
  const marked: SchemaField[] = [];
  return browse(tool.conversation, {
    map: ddmFieldList,
    subject: () => `DDM ${ddm.name} in ${ddm.file}`,
    things: `fields in DDM ${ddm.name}`,
    load: async () =>
      fieldsOfDdm(ddm, 1).map((field) => ({
        item: field,
        names: [field.longName, field.name],
        cells: ddmFieldCells(field),
      })),
    actions: { M: (field) => marked.push(field) },
    async afterMarks() {
      if (marked.length > 0) await mapOnto(tool, ddm, marked.splice(0));
    },
  });
}

/** Leads through targets, tables and columns until each of the waiting fields has its column. */
async function mapOnto(tool: Tool, ddm: FoundDdm, waiting: SchemaField[]): Promise<void> {
  const { conversation } = tool;
  const isDone = (): boolean => waiting.length === 0;
  function subject(): string {
    const { longName, natural } = waiting[0] as SchemaField;
    const rest = waiting.length > 1 ? `, and then ${waiting.length - 1} more` : '';
    return `For ${longName} (${natural ? showFormat(natural) : 'group'})${rest}`;
  }

  function chooseColumn(target: number, name: string): Promise<void> {
    const form = new Form(columnChoice);
    return browse(conversation, {
      ...{ map: columnChoice, form, isDone, subject: () => `${subject()}, in table ${name}` },
      ...columnsIn(conversation, target, name),
      actions: {
        async S({ table, column }) {
          const { longName: field } = waiting[0] as SchemaField;
          const [schema, index] = [form.text('schema').trim() || undefined, form.text('index').trim() || undefined];
          await tool.change(`Mapped ${field} to ${table.name}.${column.name}`, (mapping) =>
            mapField(mapping, { ddm, field, target, table, column: column.name, schema, index }),
          );
          waiting.shift();
        },
      },
    });
  }

  const chooseTable = (dbid: number): Promise<void> =>
    browse(conversation, {
      ...{ map: tableChoice, subject, isDone },
      ...tablesIn(conversation, dbid),
      actions: { S: (name) => chooseColumn(dbid, name) },
    });
  try {
    await browse(conversation, {
      ...{ map: targetChoice, subject, isDone },
      ...targetsOf(conversation),
      actions: { S: chooseTable },
    });
  } finally {
    const list = waiting.map(({ longName }) => longName).join(', ');
    if (!isDone()) conversation.say(mappingScreenMessages.notMapped({ list }));
  }
}
