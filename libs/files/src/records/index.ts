export { loadRecords, streamRecords } from './load-records.js';
export { readNamedFile } from './read-named-file.js';
