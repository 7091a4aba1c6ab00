import { dirname, relative, resolve } from 'node:path';
import * as edit from '../../mapping/edit.js';
import type { LogLevel, Part } from '../../mapping/model.js';
import { usageError } from '../command.js';
import { printLines } from '../output.js';
import { tableLines } from '../report.js';
import { ddmNamed, editMapping, type MapOptions, withTool } from './tool.js';

type FieldOptions = MapOptions & edit.FieldPlace;
type OccurrenceOptions = FieldOptions & { count?: number; start?: number };
type PlaceOptions = MapOptions & { schema: string; table?: string; field?: string };

export function runOptions(
  options: MapOptions & { ddmFolder?: string; extensions?: string; occurrences?: number; logLevel?: string },
): Promise<void> {
  const { ddmFolder, extensions, occurrences, logLevel } = options;
  if ([ddmFolder, extensions, occurrences, logLevel].every((value) => value === undefined)) {
    return withTool(options, ({ mapping: { settings } }) =>
      printLines(
        tableLines(
          ['Option', 'Value'],
          [
            ['ddm-folder', settings.ddmFolder],
            ['extensions', settings.extensions.join(';')],
            ['occurrences', String(settings.occurrences)],
            ['log-level', settings.logLevel],
          ],
        ),
      ),
    );
  }
  return editMapping(options, 'Set the options', async (mapping, { workspace }) => {
    const changed = edit.changeSettings(mapping, {
      // So that the file works in every checkout.
      ddmFolder: ddmFolder && (relative(dirname(resolve(options.mapping)), ddmFolder) || '.'),
      extensions: extensions === undefined ? undefined : [extensions],
      occurrences,
      logLevel: logLevel?.toUpperCase() as LogLevel | undefined,
    });
    if (ddmFolder !== undefined) await workspace.ddms(changed.settings);
    return changed;
  });
}

export function runCreate(options: MapOptions & { ddm: string; name?: string; target?: number }): Promise<void> {
  const { ddm, name, target } = options;
  return editMapping(options, `Made a schema from ${ddm}`, async (mapping, tool) =>
    edit.createSchema(mapping, await ddmNamed(tool, ddm), { name, target }),
  );
}

export function runRename(options: PlaceOptions & { name: string }): Promise<void> {
  const { schema, table, field, name } = options;
  return editMapping(options, `Renamed ${table ?? field ?? schema} to ${name}`, (mapping) => {
    if (table !== undefined) return edit.renameTable(mapping, { schema, table }, name);
    if (field !== undefined) return edit.renameField(mapping, { schema, field }, name);
    return edit.renameSchema(mapping, schema, name);
  });
}

export function runDelete(options: PlaceOptions): Promise<void> {
  const { schema, table, field } = options;
  return editMapping(options, `Deleted ${table ?? field ?? schema}`, (mapping) => {
    if (table !== undefined) return edit.deleteTable(mapping, { schema, table });
    return field === undefined ? edit.deleteSchema(mapping, schema) : edit.deleteField(mapping, { schema, field });
  });
}

export function runFlatten(options: OccurrenceOptions): Promise<void> {
  return editMapping(options, `Flattened ${options.field}`, (mapping) => edit.flatten(mapping, options, options));
}

export function runUnflatten(options: FieldOptions): Promise<void> {
  return editMapping(options, `Unflattened ${options.field}`, (mapping) => edit.unflatten(mapping, options));
}

export function runOccurrences(options: OccurrenceOptions): Promise<void> {
  const { count, start } = options;
  if (count === undefined && start === undefined) throw usageError('map occurrences', 'Give --count or --start.');
  return editMapping(options, `Set the occurrences of ${options.field}`, (mapping) =>
    edit.setOccurrences(mapping, options, { count, start }),
  );
}

export function runRedefine(options: FieldOptions & { parts: string[] }): Promise<void> {
  const parts = options.parts.map(readPart);
  const action = `${parts.length > 0 ? 'Redefined' : 'Undid the redefinition of'} ${options.field}`;
  return editMapping(options, action, (mapping) => edit.redefine(mapping, options, parts));
}

function readPart(text: string): edit.PartRequest {
  const match = /^(.+):([ABDFILNPT])?(\d{1,5})(?:\.(\d\d?))?(?:@(\d{1,5}))?$/is.exec(text);
  if (match === null) throw usageError('map redefine', `'${text}' is no part. Write it like serial:N4 or rate:P3.2@4.`);
  const [, column = '', letter, length, decimals = 0, offset] = match;
  return {
    ...{ column, letter: letter?.toUpperCase() as Part['letter'] | undefined, length: Number(length) },
    ...{ decimals: Number(decimals), offset: offset === undefined ? undefined : Number(offset) },
  };
}

export function runKey(options: MapOptions & { schema: string; fields: string[] }): Promise<void> {
  const { schema, fields } = options;
  return editMapping(options, `Set the key of ${schema} to ${fields.join(', ') || 'the ISN'}`, (mapping) =>
    edit.setKey(mapping, schema, fields),
  );
}
