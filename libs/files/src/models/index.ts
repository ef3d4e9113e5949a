export * from './load-feeder-model.js';
