export * from './models/index.js';
export * from './records/index.js';
