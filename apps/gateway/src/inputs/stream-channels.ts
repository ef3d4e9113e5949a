import { CHANNEL_NAMES, type ChannelName, InputError, LimitError, PHASE_LETTERS } from '#domain';
import { type ChannelTerm, type Recording, waveformForMonitor } from '#formats';
import type { Route } from './station-router.js';

export interface StreamChannel {
  name: string;
  unit: 'V' | 'A';
  /** A, B or C, or the sequence: zero, positive or negative. */
  phase?: string;
}

/** Each of a monitor's quantities as a weighted sum of a stream's channels. */
export type ChannelPlan = [ChannelName, ChannelTerm[]][];

const MAX_CHANNELS = 1000;
/** The mapping does not depend on the rate, as long as it is that of a waveform record. */
const IMPULSE_RATE_HZ = 4096;

/**
 * Finds a stream's channels just as a record's are found, so that one channel map serves every input.
 * The mapping is linear: for a record whose k-th channel is 1 at sample k and else 0, it returns its own weights.
 */
export function planChannels(
  station: string,
  channels: readonly StreamChannel[],
  route: Route,
): { plan: ChannelPlan; warnings: string[] } {
  const place = `station "${station}"`;
  if (channels.length > MAX_CHANNELS) throw new LimitError(`has more than ${MAX_CHANNELS} channels`, place);
  const timesS = Float64Array.from({ length: channels.length + 2 }, (_, sample) => sample / IMPULSE_RATE_HZ);
  const analog = channels.map(({ name, unit, phase = '' }, index) => {
    const values = timesS.map((_, sample) => Number(sample === index));
    return { number: index + 1, name, unit, phase, circuit: '', values, toPrimary: 1, skewS: 0 };
  });
  const impulses: Recording = {
    name: place,
    station,
    device: '',
    startNs: 0n,
    synchronised: true,
    timesS,
    analog,
    statusNames: [],
    warnings: [],
  };
  const { waveform, warnings } = waveformForMonitor(impulses, route.network, {
    monitor: route.monitorId,
    channelsOf: () => route.channels,
  });

  const weights = waveform.channels;
  // What looks like a stream's residual may be a third of it, the negative sequence, or an input with nothing
  // connected.
  for (const name of ['VN', 'IN'] as const) if (route.channels?.[name] === undefined) delete weights[name];
  const plan = CHANNEL_NAMES.flatMap((name): ChannelPlan => {
    const terms = Array.from(weights[name] ?? [], (gain, index) => ({ index, gain })).filter(({ gain }) => gain !== 0);
    return terms.length > 0 ? [[name, terms]] : [];
  });
  if (plan.length === 0) {
    throw new InputError('sends no voltage or current of a phase; sequence components are not enough', place);
  }
  for (const quantity of ['V', 'I'] as const) {
    if (route.channels?.[`${quantity}A`] !== undefined) continue;
    const phases = plan.filter(([name]) => PHASE_LETTERS.some((letter) => name === quantity + letter));
    refuseNumbered(
      phases.map(([, [{ index }]]) => channels[index]),
      place,
    );
  }
  return { plan, warnings };
}

/** PMUs commonly send one positive-sequence phasor for each of several circuits, so a bare number is no phase. */
function refuseNumbered(phases: readonly StreamChannel[], place: string): void {
  const names = phases.map(({ name }) => name);
  const withoutDigits = new Set(names.map((name) => name.replace(/\d/g, '')));
  if (names.length < 3 || withoutDigits.size > 1 || phases.some(({ phase }) => phase)) return;
  if (names.every((name, at) => new RegExp(`(?<![A-Z])(?:[VUI]L?|L|PH(?:ASE)? ?)${at + 1}`, 'i').test(name))) return;
  throw new InputError(`${names.join(', ')} may be three circuits. If they are phases, name them in channels`, place);
}
