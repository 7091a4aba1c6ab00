// The parts of blessed that the canvas needs. All of it would add a tenth to the time until the first screen.
import { createRequire } from 'node:module';
import type Blessed from 'blessed';

type Capability = (this: unknown, parameters: unknown[]) => string;
type Compile = (this: unknown, info: unknown, name: string, value: unknown) => Capability;

const load = createRequire(import.meta.url);

// blessed misreads today's terminfo files and prints errors about them. The description that it ships with needs
// only sequences that every current terminal knows, so that one serves for any TERM.
export const DESCRIPTION = load.resolve('blessed/usr/xterm-256color');

export const blessed: Pick<typeof Blessed, 'program' | 'screen' | 'box'> = {
  program: load('blessed/lib/program.js'),
  screen: load('blessed/lib/widgets/screen.js'),
  box: load('blessed/lib/widgets/box.js'),
};

// It compiles each of some hundred sequences into a function, and a few are ever used. The method is private,
// so package.json names one version of blessed.
const terminfo: { _compile: Compile } = load('blessed/lib/tput.js').prototype;
const compile = terminfo._compile;
terminfo._compile = function (info, name, value) {
  if (typeof value !== 'string' || value === '') return compile.call(this, info, name, value);
  let compiled: Capability | undefined;
  const tput = this;
  return function (parameters) {
    compiled ??= compile.call(tput, info, name, value);
    return compiled.call(this, parameters);
  };
};
