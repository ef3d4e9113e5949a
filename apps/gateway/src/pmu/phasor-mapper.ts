import { InputError, type Origin, type PhasorFrame } from '#domain';
import type { PmuConfiguration, PmuData, PmuDescription, PmuReading } from '#formats';
import type { InputContext } from '../inputs/input.js';
import { type ChannelPlan, planChannels, type StreamChannel } from '../inputs/stream-channels.js';

interface Mapping extends Origin {
  pmuIndex: number;
  station: string;
  plan: ChannelPlan;
}

export type DescribedData = PmuData & { configuration: PmuConfiguration };

/** Turns a stream's data frames into the phasor frames of the monitors that its PMUs feed. */
export class PhasorMapper {
  private mappings = new WeakMap<PmuConfiguration, Mapping[]>();
  /** The IDCODE of the stream that feeds each monitor. */
  private readonly claims = new Map<string, number>();

  constructor(private readonly context: Pick<InputContext, 'router' | 'status'>) {}

  /** The next frame is mapped anew, since a model has changed. */
  forget(): void {
    this.mappings = new WeakMap();
  }

  frames({ configuration, timeNs, readings }: DescribedData): PhasorFrame[] {
    const { status } = this.context;
    const mappings = this.mappings.get(configuration) ?? this.map(configuration);
    return mappings.flatMap(({ feederId, monitorId, pmuIndex, station, plan }) => {
      const reading = readings[pmuIndex];
      const { valid, synchronised } = reading;
      const frequencyHz = frequencyOf(reading, configuration.pmus[pmuIndex]);
      const phasors = valid ? combine(plan, reading) : undefined;
      if (phasors) {
        status.clear(`quality ${station}`);
        return { feederId, monitorId, timeNs, frequencyHz, synchronised, phasors };
      }
      status.dropped(1);
      status.report(`quality ${station}`, `station "${station}" marks its data as invalid, absent or a test`);
      return [];
    });
  }

  private map(configuration: PmuConfiguration): Mapping[] {
    const { router, status } = this.context;
    const { pmus, idCode } = configuration;
    for (const [monitor, claimant] of this.claims) if (claimant === idCode) this.claims.delete(monitor);
    const strangers: string[] = [];
    const problems: string[] = [];
    const mappings = pmus.flatMap((pmu, pmuIndex) => {
      const routes = noting(strangers, () => router.routes(pmu.station, pmus.length === 1));
      return routes.flatMap((route) =>
        noting(problems, () => {
          requireFrequency(pmu, route.network.frequencyHz);
          const { plan, warnings } = planChannels(pmu.station, channelsOf(pmu), route);
          this.claim(route, idCode, pmu.station);
          for (const warning of warnings) status.logger.warn(warning);
          const { feederId, monitorId } = route;
          const used = plan.map(([name]) => name).join(' ');
          status.logger.info(`station "${pmu.station}" feeds ${used} of monitor ${monitorId} on ${feederId}`);
          return [{ feederId, monitorId, pmuIndex, station: pmu.station, plan }];
        }),
      );
    });
    // A concentrator carries other people's PMUs too, which matters only when it carries none of ours.
    const [problem] = mappings.length > 0 ? problems : [...problems, ...strangers];
    if (problem) status.report(`stream ${idCode}`, problem);
    else status.clear(`stream ${idCode}`);
    this.mappings.set(configuration, mappings);
    return mappings;
  }

  /** Two PMUs in turn on one monitor would look like a fault at every frame. */
  private claim({ feederId, monitorId }: Origin, idCode: number, station: string): void {
    const monitor = JSON.stringify([feederId, monitorId]);
    const claimant = this.claims.get(monitor);
    if (claimant !== undefined) {
      const reason = `monitor ${monitorId} is already fed by a PMU of stream ${claimant}; choose one with idCode or stations`;
      throw new InputError(reason, `station "${station}" of stream ${idCode}`);
    }
    this.claims.set(monitor, idCode);
  }
}

/** CFG-3 says of each phasor which phase or sequence component it is. */
function channelsOf({ phasors }: PmuDescription): StreamChannel[] {
  // The code of the zero sequence is 0, which is also what a device sends that never fills the field in.
  const isUnset = phasors.every(({ component }) => component === 'zero');
  return phasors.map(({ name, unit, component }) => ({ name, unit, phase: isUnset ? undefined : component }));
}

function noting<T>(problems: string[], find: () => T[]): T[] {
  try {
    return find();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    problems.push(error.message);
    return [];
  }
}

function requireFrequency({ station, nominalHz }: PmuDescription, modelHz: number): void {
  if (nominalHz !== modelHz) {
    throw new InputError(`is set for ${nominalHz} Hz, and the model is of ${modelHz} Hz`, `station "${station}"`);
  }
}

/** A dead line has no frequency, yet its phasors show the open breaker. Some devices send a float as a deviation. */
function frequencyOf({ frequencyHz }: PmuReading, { nominalHz }: PmuDescription): number {
  const isPlausible = (hz: number): boolean => Math.abs(hz / nominalHz - 1) < 0.25;
  return [frequencyHz, nominalHz + frequencyHz].find(isPlausible) ?? nominalHz;
}

/** Nothing, if a phasor that is needed is absent. */
function combine(plan: ChannelPlan, reading: PmuReading): PhasorFrame['phasors'] | undefined {
  const phasors: PhasorFrame['phasors'] = {};
  for (const [name, terms] of plan) {
    const re = terms.reduce((sum, { index, gain }) => sum + gain * reading.phasors[index].re, 0);
    const im = terms.reduce((sum, { index, gain }) => sum + gain * reading.phasors[index].im, 0);
    if (!Number.isFinite(re + im)) return undefined;
    phasors[name] = { re, im };
  }
  return phasors;
}
