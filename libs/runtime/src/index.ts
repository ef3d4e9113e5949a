export * from './access.js';
export * from './fleet.js';
export * from './health.js';
export type { Logger } from './logger.js';
export * from './metrics.js';
export * from './process.js';
export * from './service.js';
export * from './tokens.js';
export * from './describe-route.js';
