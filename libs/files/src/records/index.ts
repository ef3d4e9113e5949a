export { holdsRecords } from './holds-records.js';
export { loadRecords, streamRecords } from './load-records.js';
export { readNamedFile } from './read-named-file.js';
