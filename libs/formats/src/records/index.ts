export { parseChannelMap, resolveChannelSource, type ChannelMap, type ChannelTerm } from './channels/channel-map.js';
export { findChannels, type ChannelOptions, type ChannelPlan } from './channels/find-channels.js';
export { readComtrade } from './comtrade/read-comtrade.js';
export { writeComtrade, type ComtradeOptions } from './comtrade/write-comtrade.js';
export { waveformForMonitor, type MonitorOptions, type MonitorWaveform } from './for-monitor.js';
export {
  bytesToSniff,
  isRecordContent,
  isRecordFile,
  readRecords,
  recordStem,
  type RecordBatch,
} from './read-records.js';
export { RECORD_LIMITS, type AnalogChannel, type NamedBytes, type Recording } from './recording.js';
export { toWaveform, type RecordWaveform } from './to-waveform.js';
export { asHistory, datedAt, floodAmong, isUndated, type RecordDate } from './record-source.js';
