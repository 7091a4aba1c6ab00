import { Box, renderToString, Text, Transform } from 'ink';
import type { ReactElement } from 'react';
import { printable } from '../../messages/printable.js';
import { formatCount, paint } from '../report.js';
import type { Figures } from './figures.js';
import { type Cell, type Section, sectionsOf, timeText } from './sections.js';
import type { Trend } from './trend.js';

export interface Size {
  rows: number;
  columns: number;
}

const GAP = 2;
const WIDEST_COLUMN = 24;
/** What the replicates' figures take of a line at most, in all but extreme cases. */
const FIGURES_COLUMNS = 58;
const LEAST_CHART = 8;
const FIGURE = /^[\d ,:▁-█-]+$/;

const textOf = (cell: Cell = ''): string => printable(typeof cell === 'string' ? cell : cell.text);

/**
 * Ink keeps every text that it has measured, which adds up in a monitor that runs for weeks. So it lays a figure out by its length
 * alone, and gets the characters when it draws.
 */
function Piece({ cell = '' }: { cell: Cell | undefined }): ReactElement {
  const text = textOf(cell);
  const painted = typeof cell === 'object' && cell.colour !== undefined ? paint[cell.colour] : String;
  if (!FIGURE.test(text)) return <Text wrap="truncate">{painted(text) || ' '}</Text>;
  return (
    <Box width={text.length} flexShrink={0}>
      <Transform transform={({ length }) => painted(text.slice(0, length))}>{'0'.repeat(text.length)}</Transform>
    </Box>
  );
}

function Table({ section, room }: { section: Section; room: number }): ReactElement {
  const { headings, numeric, rows, empty } = section;
  if (rows.length === 0) return <Text wrap="truncate">{paint.dim(empty)}</Text>;
  const shown = rows.length < room ? rows : rows.slice(0, Math.max(0, room - 1));
  const more = shown.length < rows.length ? `(${formatCount(rows.length - shown.length)} more)` : '';
  const titles = headings.with(-1, `${headings.at(-1)} ${more}`.trim());
  const lines = [titles.map((text): Cell => ({ text, colour: 'bold' })), ...shown].map((cells, row) => ({
    cells,
    row,
  }));
  const widthOf = (at: number): number =>
    Math.min(
      WIDEST_COLUMN,
      shown.reduce((most, row) => Math.max(most, textOf(row[at]).length), titles[at]?.length ?? 0),
    );
  return (
    <Box columnGap={GAP} overflow="hidden">
      {headings.map((heading, at) => (
        <Box
          key={heading}
          flexDirection="column"
          alignItems={numeric.includes(at) ? 'flex-end' : 'stretch'}
          {...(at < headings.length - 1 ? { width: widthOf(at), flexShrink: 0 } : { flexGrow: 1, flexBasis: 0 })}
        >
          {lines.map(({ cells, row }) => (
            <Piece key={row} cell={cells[at]} />
          ))}
        </Box>
      ))}
    </Box>
  );
}

/** Shares out the lines: one for each table in turn, until all are whole or none is left. */
function roomsFor(sections: Section[], lines: number): number[] {
  const needs = sections.map(({ rows }) => rows.length + 1);
  const rooms = needs.map(() => 1);
  let left =
    Math.min(
      lines,
      needs.reduce((sum, need) => sum + need),
    ) - rooms.length;
  for (let at = 0; left > 0; at = (at + 1) % rooms.length) {
    if (rooms[at] === needs[at]) continue;
    rooms[at] = (rooms[at] ?? 0) + 1;
    left--;
  }
  return rooms;
}

/** The monitor's lines, for a terminal of that size or, without one, all of them with nothing cut. */
export function drawMonitor(title: string, figures: Figures, trend: Trend, size?: Size): string[] {
  const chartWidth = size === undefined ? 0 : Math.max(LEAST_CHART, size.columns - FIGURES_COLUMNS);
  const sections = sectionsOf(figures, trend, chartWidth);
  const longest = sections
    .flatMap(({ rows }) => rows)
    .reduce((most, row) => Math.max(most, textOf(row.at(-1)).length), 0);
  const { rows, columns } = size ?? { rows: Number.POSITIVE_INFINITY, columns: 160 + 2 * (longest + title.length) };
  const gap = rows >= 4 * sections.length ? 1 : 0;
  const rooms = roomsFor(sections, rows - 1 - gap * sections.length);
  const view = (
    <Box flexDirection="column" rowGap={gap}>
      <Box columnGap={GAP} overflow="hidden">
        <Box columnGap={GAP} flexShrink={0}>
          <Text>{paint.bold('etp monitor')}</Text>
          <Piece cell={timeText(figures.timeMs)} />
          {figures.isStopped && <Text>{paint.yellow('tasks are stopped')}</Text>}
          {size && <Text>{paint.dim('q quits')}</Text>}
        </Box>
        <Piece cell={title} />
      </Box>
      {sections.map((section, at) => (
        <Table key={section.empty} section={section} room={rooms[at] ?? 1} />
      ))}
    </Box>
  );
  return renderToString(view, { columns })
    .split('\n')
    .slice(0, rows)
    .map((line) => line.trimEnd());
}
