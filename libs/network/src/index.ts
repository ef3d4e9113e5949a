export * from './network.js';
export * from './topology.js';
export * from './place-in-words.js';
export * from './elements.js';
export * from './revise.js';
export * from './transformer.js';
