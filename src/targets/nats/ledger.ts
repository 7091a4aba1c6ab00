import type { Confirmation } from '../../etp/target.js';
import { EtpError } from '../../messages/message.js';
import { streamMessages } from '../../messages/stream.js';
import { checkPlace, type Definition, type Entry, FORMAT, type Link, readDefinition } from './format.js';
import type { Span, Stream } from './stream.js';

/** Where a replicate's publications have got. */
export interface Standing {
  fnr: number;
  link: Link;
  confirmation: Confirmation;
  /** Each has the sequence where its publication begins. The copy is the newest that a follower can start from. */
  definition: { id: string; sequence: number };
  copy: { id: string; sequence: number };
}

/** What all publications up to `sequence` come to. */
export interface View {
  sequence: number;
  standings: Map<number, Standing>;
  /** What the stream holds. Behind `sequence` there may be parts of publications that have not ended. */
  span: Span;
  /** The sequence of the stored checkpoint, or 0. */
  revision: number;
  isSaved: boolean;
}

interface Checkpoint {
  format: number;
  sequence: number;
  replicates: Standing[];
}

/**
 * A second stream that retention leaves alone, with the definitions and a checkpoint of the confirmations. The
 * publications have the last word, but none counts as confirmed, and none follows it, until the checkpoint has it.
 */
export class Ledger {
  readonly checkpointSubject: string;
  private readonly name: string;
  private readonly definitions = new Map<number, { id: string; definition: Definition }>();

  constructor(private readonly stream: Stream) {
    this.name = `${stream.name}_STATE`;
    this.checkpointSubject = `${stream.subject}.state.checkpoint`;
  }

  /** Creates whichever of the two streams is missing. */
  async create(): Promise<void> {
    const { line, name, subject } = this.stream;
    const { replicas, maxAgeMs, maxBytes } = line.address;
    const common = { num_replicas: replicas ?? ((await line.server()).isClustered ? 3 : 1) };
    const configs = [
      { ...common, name, subjects: [subject], max_age: maxAgeMs * 1e6, max_bytes: maxBytes || -1 },
      { ...common, name: this.name, subjects: [`${subject}.state.>`], max_msgs_per_subject: 1 },
    ];
    for (const config of configs) if ((await line.info(config.name)) === undefined) await line.create(config);
  }

  /** The checkpoint as it is stored, which may lack the newest publication. */
  async read(): Promise<View> {
    const stored = await this.stream.line.get(this.name, { last_by_subj: this.checkpointSubject });
    const span = (await this.stream.span()) ?? { first: 1, last: 0 };
    if (stored === undefined) return { sequence: span.last, standings: new Map(), span, revision: 0, isSaved: false };
    const checkpoint = this.stream.parse(stored.seq, () => readCheckpoint(stored.json()), this.name);
    // A stream that was deleted or put back ends before its checkpoint.
    const sequence = Math.min(checkpoint.sequence, span.last);
    const standings = new Map(checkpoint.replicates.map((standing) => [standing.fnr, standing]));
    return { sequence, standings, span, revision: stored.seq, isSaved: sequence === checkpoint.sequence };
  }

  /** The checkpoint, and what has been published since. */
  async readAll(): Promise<View> {
    const view = await this.read();
    const { first, last } = view.span;
    for await (const publication of this.stream.read({ first: Math.max(first, view.sequence + 1), last })) {
      enter(view, publication, publication.entries);
    }
    return view;
  }

  /** Gives false if another has stored a checkpoint since the view was read. */
  async save(view: View): Promise<boolean> {
    const checkpoint: Checkpoint = {
      format: FORMAT,
      sequence: view.sequence,
      replicates: [...view.standings.values()],
    };
    const revision = await this.store(this.checkpointSubject, checkpoint, view.revision);
    if (revision !== undefined) Object.assign(view, { revision, isSaved: true });
    return revision !== undefined;
  }

  /** Comes before the publication that has it, so that a checkpoint never names one that is missing. */
  async define(fnr: number, id: string, definition: Definition): Promise<void> {
    await this.store(this.definitionSubject(id), definition);
    this.definitions.set(fnr, { id, definition });
  }

  async definitionOf({ fnr, definition: { id } }: Standing): Promise<Definition> {
    const known = this.definitions.get(fnr);
    if (known?.id === id) return known.definition;
    const { line } = this.stream;
    const stored = await line.get(this.name, { last_by_subj: this.definitionSubject(id) });
    if (stored === undefined) {
      const reason = `it has lost the definition of file ${fnr}`;
      throw new EtpError(streamMessages.streamUnfit({ place: line.place, stream: this.name, reason }));
    }
    const definition = this.stream.parse(stored.seq, () => readDefinition(stored.json()), this.name);
    this.definitions.set(fnr, { id, definition });
    return definition;
  }

  private definitionSubject(id: string): string {
    return `${this.stream.subject}.state.definition.${id}`;
  }

  private async store(subject: string, value: object, revision?: number): Promise<number | undefined> {
    const { line } = this.stream;
    const data = Buffer.from(JSON.stringify(value));
    const { maxPayload } = await line.server();
    if (data.length + subject.length + 128 > maxPayload) {
      const reason = `its max_payload of ${maxPayload} bytes has no room for ${data.length} bytes of definitions`;
      throw new EtpError(streamMessages.streamRefused({ place: line.place, reason }));
    }
    const expect = revision === undefined ? undefined : { lastSubjectSequence: revision };
    return line.publish({ stream: this.name, subject, data, expect });
  }
}

/** Takes a publication into the view. */
export function enter(view: View, { first, last }: Span, entries: Entry[]): void {
  const { standings } = view;
  for (const { fnr, kind, link, confirmation, definition, copy } of entries) {
    const old = standings.get(fnr);
    const here = { id: link.id, sequence: first };
    if (kind === 'start') standings.set(fnr, { fnr, link, confirmation, definition: here, copy: here });
    else if (old === undefined) continue;
    else if (kind === 'end') standings.delete(fnr);
    else if (kind !== 'copy') {
      standings.set(fnr, { ...old, link, confirmation, definition: definition ? here : old.definition });
    } else if (copy?.from !== undefined && confirmation.copiedThrough === undefined) {
      standings.set(fnr, { ...old, copy: { id: copy.id, sequence: copy.from } });
    }
  }
  view.sequence = last;
  view.span = { ...view.span, last: Math.max(last, view.span.last) };
  view.isSaved = false;
}

function readCheckpoint(checkpoint: Checkpoint): Checkpoint {
  if (checkpoint.format !== FORMAT) throw new Error('it is no checkpoint of this release');
  for (const standing of checkpoint.replicates) checkPlace(standing);
  const marks = [checkpoint, ...checkpoint.replicates.flatMap(({ copy, definition }) => [copy, definition])];
  if (!marks.every(({ sequence }) => Number.isSafeInteger(sequence))) throw new Error('it has no valid sequence');
  return checkpoint;
}
