import type { ChannelName } from '#domain';

/** The data set of 9-2LE, which is also the usual one of IEC 61869-9. */
export const USUAL_DATA_SET: readonly ChannelName[] = ['IA', 'IB', 'IC', 'IN', 'VA', 'VB', 'VC', 'VN'];

/** Both profiles count in milliamperes and in hundredths of a volt, primary. */
export const UNITS_PER_COUNT = { A: 0.001, V: 0.01 } as const;

/** The rates of 9-2LE (80 and 256 samples a cycle) and those that IEC 61869-9 adds. */
export const SAMPLED_VALUES_RATES_HZ: readonly number[] = [4000, 4800, 5760, 12_800, 14_400, 15_360];
