import { generate } from '../../../screens/mapping.js';
import { type DialectName, schemaDdl } from '../../home/sql-targets.js';
import { GFFT_HEADINGS, gfbOf, gfftCells, gfftOf } from '../../mapping/gfft.js';
import type { Schema } from '../../mapping/model.js';
import { inputMessages } from '../../messages/dialog.js';
import { Form, InputError } from '../model/form.js';
import { table } from '../reports/layout.js';
import { report } from '../reports/report.js';
import { blaming, fillIn } from './fill-in.js';
import type { Tool } from './tool.js';

const SHORT_NAME = GFFT_HEADINGS.indexOf('SN');
const SECOND_HALF = GFFT_HEADINGS.indexOf('ALev');

export function generateForm(tool: Tool, name: string): Promise<void> {
  const { conversation } = tool;
  const form = new Form(generate, { subject: `Schema ${name}` });
  return fillIn(conversation, form, async () => {
    const { gfb, gfft, ddl, dialect, printer } = form.values();
    if (!gfb && !gfft && !ddl) {
      throw new InputError(inputMessages.missing({ label: 'What to generate', expects: 'Y at least once' }), 'gfb');
    }
    const schema = await tool.schema(name);
    const wanted = dialect?.toLowerCase() as DialectName | undefined;
    const statements = ddl ? await blaming('dialect', () => schemaDdl(conversation.site, schema, wanted)) : [];
    await report(conversation, { title: `Generated from ${name}`, printer }, [
      ...(gfb ? [[gfbOf(schema)]] : []),
      ...(gfft ? fieldTable(schema, printer === '' && !conversation.isBatch) : []),
      ...statements.map((statement) => statement.split('\n')),
    ]);
  });
}

/** It is too wide for a screen, where it comes in two halves. */
function fieldTable(schema: Schema, inHalves: boolean): string[][] {
  const rows = gfftOf(schema).map(gfftCells);
  const columns = (has: (index: number) => boolean): string[] =>
    table(
      GFFT_HEADINGS.filter((_, index) => has(index)),
      rows.map((row) => row.filter((_, index) => has(index))),
    );
  if (!inHalves) return [table(GFFT_HEADINGS, rows)];
  return [columns((index) => index < SECOND_HALF), columns((index) => index === SHORT_NAME || index >= SECOND_HALF)];
}
