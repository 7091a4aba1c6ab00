import { type Bytes, unpackItems } from '../../adabas/bytes.js';
import { layoutOf } from '../../adabas/layout.js';
import type { Coupling, Query, Search, ValueSearch } from '../../adabas/search/tree.js';
import { callMessages } from '../../messages/calls.js';
import { EtpError } from '../../messages/message.js';
import { BEYOND } from '../../store/store.js';
import type { DataFile } from '../catalog.js';
import { WHOLE_FILE } from '../cursor.js';
import { isByOccurrence, isDescriptor, slotsOf } from '../descriptors.js';
import { LIMITS } from '../limits.js';
import { IsnCollector, type IsnSet, intersection, union } from './isn-sets.js';
import { type ListLookup, recordTest, searchedValues } from './record-test.js';
import { occurrenceAt, spansOf, valueKey } from './spans.js';
import type { View } from './view.js';

/** The index entries that a first look at an operand may read, and by how much each further look reads more. */
const FIRST_BUDGET = 64;
const BUDGET_STEP = 16;
/** About so many index entries can be read in the time of one record. */
const ENTRIES_PER_RECORD = 8;

export interface SearchedFile {
  file: DataFile;
  listOf: ListLookup;
}

/** The records of file `fnr` that meet its own criteria, and are coupled to records that meet theirs. */
export async function findAll(
  view: View,
  query: Query,
  fnr: number,
  fileOf: (fnr: number) => SearchedFile,
): Promise<IsnSet> {
  const finder = new Finder(view, fileOf(fnr));
  const search = query.files.find((one) => one.fnr === fnr)?.search;
  let found: IsnSet | undefined;
  for (const coupling of query.couplings.filter(({ mainFnr }) => mainFnr === fnr)) {
    const others = await findAll(view, query, coupling.searchFnr, fileOf);
    const coupled = await finder.coupled(coupling, fileOf(coupling.searchFnr).file, others);
    found = found === undefined ? coupled : intersection(found, coupled);
  }
  if (found !== undefined) return search === undefined ? found : finder.narrow(found, [search]);
  return (await finder.find(search ?? { kind: 'and', operands: [] }, LIMITS.isns)) ?? tooMany();
}

function tooMany(): never {
  throw new EtpError(callMessages.resultTooLong({ max: LIMITS.isns }));
}

/** It can be answered without reading the whole file. */
function isIndexed(search: Search): boolean {
  switch (search.kind) {
    case 'values':
      return isDescriptor(search.element);
    case 'null':
      return !search.isNull && isDescriptor(search.field);
    case 'list':
      return true;
    case 'and':
      return search.operands.some(isIndexed);
    case 'or':
      return search.operands.every(isIndexed);
  }
}

/** Searches one file. A method with a `budget` gives undefined rather than gather more ISNs than that. */
class Finder {
  private readonly file: DataFile;
  private readonly listOf: ListLookup;

  constructor(
    private readonly view: View,
    searched: SearchedFile,
  ) {
    this.file = searched.file;
    this.listOf = searched.listOf;
  }

  async find(search: Search, budget: number): Promise<IsnSet | undefined> {
    if (!isIndexed(search)) return this.scan(search, budget);
    switch (search.kind) {
      case 'values':
        return this.lookUp(search, budget);
      case 'null':
        return this.lookUp({ kind: 'values', element: search.field, range: {}, except: [] }, budget);
      case 'list': {
        const isns = this.listOf(search);
        return isns.length > budget ? undefined : isns;
      }
      case 'and':
        return this.all(search.operands, budget);
      case 'or':
        return this.any(search.operands, budget);
    }
  }

  /** Those of `candidates` that meet all operands: by the index where that is cheaper, and else by their records. */
  async narrow(candidates: IsnSet, operands: Search[]): Promise<IsnSet> {
    let isns = candidates;
    const rest: Search[] = [];
    for (const operand of operands) {
      const budget = Math.min(isns.length * ENTRIES_PER_RECORD, LIMITS.isns);
      const found = isIndexed(operand) && budget >= FIRST_BUDGET ? await this.find(operand, budget) : undefined;
      if (found === undefined) rest.push(operand);
      else isns = intersection(isns, found);
    }
    return rest.length === 0 ? isns : this.filter(isns, { kind: 'and', operands: rest });
  }

  /** The records whose field has a value that one of `isns` in the other file has in its own. */
  async coupled({ mainField, searchField }: Coupling, other: DataFile, isns: IsnSet): Promise<IsnSet> {
    const layout = layoutOf(other.fdt);
    const found = new IsnCollector();
    // In parts, so that the values in hand stay few.
    for (let at = 0; at < isns.length; at += 1000) {
      const keys = new Set<Bytes>();
      await this.view.eachRecord(other, isns.subarray(at, at + 1000), (_, image) => {
        if (image === undefined) return;
        const values = searchedValues(searchField, slotsOf(layout, unpackItems(image)));
        for (const { value } of values) keys.add(valueKey(mainField, value));
      });
      for (const key of keys) {
        const walk = { file: this.file, descriptor: mainField, spans: [{ gte: key, lt: key + BEYOND }] };
        if (!(await this.view.eachPlace(walk, ({ isn }) => collect(found, isn, LIMITS.isns)))) tooMany();
      }
    }
    return found.toSet();
  }

  /** There are no statistics, so each operand gets a rising budget until one proves small. */
  private async all(operands: Search[], budget: number): Promise<IsnSet | undefined> {
    const indexed = operands.filter(isIndexed);
    for (let limit = indexed.length > 1 ? FIRST_BUDGET : budget; ; limit *= BUDGET_STEP) {
      for (const operand of indexed) {
        const isns = await this.find(operand, Math.min(limit, budget));
        if (isns !== undefined)
          return this.narrow(
            isns,
            operands.filter((other) => other !== operand),
          );
      }
      if (limit >= budget) return undefined;
    }
  }

  private async any(operands: Search[], budget: number): Promise<IsnSet | undefined> {
    let isns: IsnSet = new Uint32Array();
    for (const operand of operands) {
      const found = await this.find(operand, budget);
      if (found === undefined) return undefined;
      isns = union(isns, found);
      if (isns.length > budget) return undefined;
    }
    return isns;
  }

  private async lookUp(search: ValueSearch, budget: number): Promise<IsnSet | undefined> {
    const { element: descriptor, occurrence } = search;
    const found = new IsnCollector();
    const keyed = occurrence !== undefined && isByOccurrence(descriptor);
    let entries = 0;
    const whole = await this.view.eachPlace(
      { file: this.file, descriptor, spans: spansOf(search) },
      ({ isn, position }) => {
        if (!keyed || occurrenceAt(position) === occurrence) found.add(isn);
        return ++entries <= budget;
      },
    );
    if (!whole) return undefined;
    return occurrence === undefined || keyed ? found.toSet() : this.filter(found.toSet(), search);
  }

  private async scan(search: Search, budget: number): Promise<IsnSet | undefined> {
    const test = recordTest(layoutOf(this.file.fdt), search, this.listOf);
    const found = new IsnCollector();
    const whole = await this.view.eachPlace(
      { file: this.file, spans: WHOLE_FILE },
      ({ isn, image }) => !test(isn, image ?? '') || collect(found, isn, budget),
    );
    return whole ? found.toSet() : undefined;
  }

  private async filter(isns: IsnSet, search: Search): Promise<IsnSet> {
    const test = recordTest(layoutOf(this.file.fdt), search, this.listOf);
    const found = new IsnCollector();
    await this.view.eachRecord(this.file, isns, (isn, image) => {
      if (image !== undefined && test(isn, image)) found.add(isn);
    });
    return found.toSet();
  }
}

function collect(found: IsnCollector, isn: number, budget: number): boolean {
  found.add(isn);
  return found.count <= budget;
}
