export * from './bus.js';
export * from './memory/memory-bus.js';
