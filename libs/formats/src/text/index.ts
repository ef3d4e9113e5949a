export { decodeText } from './decode-text.js';
export { parseDecimal, parseGrouped, type NumberStyle } from './decimal.js';
export { printable, quoted } from './printable.js';
export { readTable, type Table, type TableRow } from './table.js';
