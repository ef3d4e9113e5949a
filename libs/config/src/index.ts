export * from './access.js';
export type { Override } from './environment.js';
export * from './load-config.js';
export { type Config, type ConfigInput, configJsonSchema } from './schema.js';
export type { FeederSettings, MonitorSettings } from './sections/feeders.js';
export type { FolderSettings, MqttSettings, PmuSettings, SampledValuesSettings } from './sections/gateway.js';
export type { KafkaSettings } from './sections/kafka.js';
export type { InfluxSettings, Retention } from './sections/time-series.js';
