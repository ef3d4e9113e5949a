export * from './network.js';
export * from './topology.js';
export * from './place-in-words.js';
