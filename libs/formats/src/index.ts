export * from './models/index.js';
export * from './protocols/index.js';
export * from './records/index.js';
export * from './reports/index.js';
export * from './text/index.js';
