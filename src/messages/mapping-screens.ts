import { defineMessages } from './message.js';

export const mappingScreenMessages = defineMessages({
  badMappingName: {
    number: 1500,
    text: "'{name}' is no name for a mapping.",
    hint: 'Give up to 32 letters, digits, hyphens and underscores.',
    cause: "The screens keep their mappings in the home's mappings folder, and take no path.",
  },
  outsideWorkspace: {
    number: 1501,
    text: "The DDM folder {folder} is outside the home's mappings folder.",
    hint: 'Name a folder inside it in the options.',
    cause: 'SYSMAP reads no other part of the machine.',
  },
  noSuchLine: {
    number: 1502,
    text: "This list has no '{name}'.",
    hint: 'Correct the name, or mark a line.',
    cause: 'The name is mistyped, or what it named is gone.',
  },
  severalLines: {
    number: 1503,
    text: "Several lines of this list have the name '{name}'.",
    hint: 'Mark the line, or give one of: {list}',
    cause: 'Two files have a DDM of that name, or two fields have that short name.',
  },
  emptyList: {
    number: 1504,
    severity: 'info',
    text: 'There are no {things}.',
    cause: 'A list of the mapping tool is empty. PF1 tells where its lines come from.',
  },
  notMapped: {
    number: 1505,
    severity: 'warning',
    text: 'No column was selected for {list}.',
    cause: 'The lists of columns, tables and targets were left while marked fields were waiting.',
    cure: 'Mark them again, if they are to be mapped.',
  },
  confirmNewCopy: {
    number: 1506,
    text: 'Replicate {file} exists, and another schema replaces its tables with a new copy.',
    hint: 'Enter Y if that is what you want.',
    cause: 'The tables that the replicate created are dropped or emptied, and any others are emptied.',
  },
});
