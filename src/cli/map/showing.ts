import { fieldsOfDdm } from '../../mapping/from-ddm.js';
import { GFFT_HEADINGS, gfbOf, gfftCells, gfftOf } from '../../mapping/gfft.js';
import { findField, findSchema, type Schema } from '../../mapping/model.js';
import { columnCells, ddmFieldCells, fieldProperties, schemaProperties } from '../../mapping/properties.js';
import { allTables, tablesOf } from '../../mapping/tables.js';
import { printJson, printLines, printMessage } from '../output.js';
import { tableLines } from '../report.js';
import { ddmNamed, type MapOptions, withTool } from './tool.js';

export function runDdms(options: MapOptions & { ddm?: string }): Promise<void> {
  return withTool(options, async (tool) => {
    if (options.ddm === undefined) {
      const { ddms, warnings } = await tool.workspace.ddms();
      for (const warning of warnings) printMessage(warning);
      const rows = ddms.map(({ name, file, dbid, fnr }) => [name, file, dbid, fnr]);
      return printLines(tableLines(['DDM', 'File', 'DBID', 'FNR'], rows));
    }
    const fields = fieldsOfDdm(await ddmNamed(tool, options.ddm), tool.mapping.settings.occurrences);
    const rows = fields.map(ddmFieldCells);
    return printLines(tableLines(['Level', 'Name', 'Long name', 'Format', 'Kind'], rows));
  });
}

export function runShow(options: MapOptions & { schema?: string; field?: string }): Promise<void> {
  return withTool(options, ({ mapping }) => {
    if (options.schema === undefined) {
      const rows = mapping.schemas.map(({ name, ddm, target = '', table }) => [name, ddm, target, table]);
      return printLines(tableLines(['Schema', 'DDM', 'Target', 'Root table'], rows));
    }
    const schema = findSchema(mapping, options.schema);
    if (options.field !== undefined) {
      return printLines(tableLines(['Property', 'Value'], fieldProperties(schema, findField(schema, options.field))));
    }
    return printLines([...tableLines(['Property', 'Value'], schemaProperties(schema)), '', ...columnLines(schema)]);
  });
}

function columnLines(schema: Schema): string[] {
  const rows = allTables(tablesOf(schema)).flatMap((table) =>
    columnCells(table).map((cells, at) => [at === 0 ? table.name : '', ...cells]),
  );
  return tableLines(['Table', 'Column', 'Type', 'Key', 'From'], rows);
}

export function runGfb(options: MapOptions & { schema: string }): Promise<void> {
  return withTool(options, ({ mapping }) => printLines([gfbOf(findSchema(mapping, options.schema))]));
}

export function runGfft(options: MapOptions & { schema: string; json?: boolean }): Promise<void> {
  return withTool(options, ({ mapping }) => {
    const rows = gfftOf(findSchema(mapping, options.schema));
    return options.json ? printJson(rows) : printLines(tableLines(GFFT_HEADINGS, rows.map(gfftCells)));
  });
}
