export * from './bus.js';
export * from './kafka/forget-offsets.js';
export * from './kafka/kafka-bus.js';
export { topicName } from './kafka/topics.js';
export type * from './memory/bus-store.js';
export * from './memory/memory-bus.js';
export { isCausedByContents, publishOrSetAside } from './set-aside.js';
export * from './wire/codec.js';
export * from './wire/sample-arena.js';
