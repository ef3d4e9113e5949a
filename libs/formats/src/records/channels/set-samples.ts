// What the samples say about a choice among channels. A stream's channels have none, and then nothing is decided here.
import type { ChannelRole } from './channel-roles.js';
import { isResidual, type ChannelSet } from './channel-sets.js';
import type { DescribedChannel } from './described-channel.js';
import { primaryScale } from './units.js';

type Channels = readonly DescribedChannel[];
type Wave = (sample: number) => number;

/** Below this share of another set, an input picks up only hum. */
const DEAD_FRACTION = 0.02;
/** Two samples foretell nearly all of a wave's next one, and none of white noise. */
const LEAST_FORETOLD_FRACTION = 0.5;
/** Two instrument transformers of class 1 or 3 on one conductor differ by less than this. */
const SAME_FRACTION = 0.03;
/** The capacitive dividers of a recloser are less exact. */
const SAME_ACROSS_BREAKER_FRACTION = 0.06;
/** A sum of the phases this large, against the largest of them, is no error of the CTs. */
const CLEAR_RESIDUAL_FRACTION = 0.3;

function waveOf({ index, sign }: ChannelRole, channels: Channels): Wave {
  const { values } = channels[index];
  const scale = sign * primaryScale(channels[index]);
  return (sample) => scale * (values?.[sample] ?? 0) || 0;
}

function lengthOf(channels: Channels): number {
  return channels[0]?.values?.length ?? 0;
}

function mean(length: number, wave: Wave): number {
  let sum = 0;
  for (let sample = 0; sample < length; sample++) sum += wave(sample);
  return sum / length;
}

function rms(length: number, wave: Wave): number {
  return Math.sqrt(mean(length, (sample) => wave(sample) ** 2));
}

function phasesOf(set: ChannelSet): ChannelSet {
  return set.filter((member) => set.length === 1 || !isResidual(member));
}

/** The RMS of a set's largest phase over the first samples, without its offset. */
function levelOf(set: ChannelSet, channels: Channels, length = lengthOf(channels)): number {
  const levels = phasesOf(set).map((member) => {
    const wave = waveOf(member, channels);
    const offset = mean(lengthOf(channels), wave);
    return rms(length, (sample) => wave(sample) - offset);
  });
  return Math.max(...levels);
}

/** By the Yule-Walker equations of the second order. */
function isNoise(wave: Wave, length: number): boolean {
  const offset = mean(length, wave);
  const [power, one, two] = [0, 1, 2].map((lag) =>
    mean(length - 2, (n) => (wave(n) - offset) * (wave(n + lag) - offset)),
  );
  const [first, second] = [one / power, two / power];
  const foretold = first ** 2 + (second - first ** 2) ** 2 / Math.max(1e-9, 1 - first ** 2);
  return !(foretold > LEAST_FORETOLD_FRACTION);
}

/**
 * The sets that have something connected. A healthy feeder's current is small beside another's fault, so a set must be
 * small in the first tenth of the record too.
 */
export function liveSets(sets: ChannelSet[], channels: Channels): ChannelSet[] {
  const length = lengthOf(channels);
  if (length === 0 || sets.length < 2) return sets;
  const shares = [length, Math.ceil(length / 10)].map((count) => {
    const levels = sets.map((set) => levelOf(set, channels, count));
    return levels.map((level) => level / Math.max(...levels));
  });
  const isDead = (set: ChannelSet, at: number): boolean =>
    shares.every((share) => !(share[at] >= DEAD_FRACTION)) ||
    (shares[0][at] < 0.5 && phasesOf(set).every((member) => isNoise(waveOf(member, channels), length)));
  const live = sets.filter((set, at) => !isDead(set, at));
  return live.length > 0 ? live : sets;
}

/** The largest difference between like channels of two sets, as a share of the first set's level. */
function difference(a: ChannelSet, b: ChannelSet, channels: Channels, weightOf: (role: string) => Wave): number {
  const length = lengthOf(channels);
  const differences = phasesOf(a).map((member) => {
    const twin = b.find(({ role }) => role === member.role);
    if (!twin) return Infinity;
    const [first, second, weight] = [waveOf(member, channels), waveOf(twin, channels), weightOf(member.role)];
    return rms(length, (sample) => weight(sample) * (first(sample) - second(sample))) / rms(length, weight);
  });
  return Math.max(...differences) / levelOf(a, channels);
}

/** The first set, when all show the same, so that the choice cannot matter. */
export function commonSet([first, ...others]: ChannelSet[], channels: Channels): ChannelSet | undefined {
  const agrees = (other: ChannelSet): boolean => difference(first, other, channels, () => () => 1) <= SAME_FRACTION;
  return others.every(agrees) ? first : undefined;
}

/**
 * Of the voltages on the two sides of a breaker, those that stay on when it opens. Such sets are known by agreeing
 * whenever their phase carries current.
 */
export function sourceSideSet(sets: ChannelSet[], currents: ChannelSet, channels: Channels): ChannelSet | undefined {
  const energy = (set: ChannelSet): number =>
    phasesOf(set).reduce((sum, member) => sum + rms(lengthOf(channels), waveOf(member, channels)), 0);
  const [strongest, ...others] = sets.toSorted((a, b) => energy(b) - energy(a));
  const currentOf = (role: string): Wave => {
    const current = currents.find((member) => member.role === `I${role[1]}`);
    return current ? waveOf(current, channels) : () => 1;
  };
  const agrees = (other: ChannelSet): boolean =>
    difference(strongest, other, channels, currentOf) <= SAME_ACROSS_BREAKER_FRACTION;
  return others.every(agrees) ? strongest : undefined;
}

/** Whether a set's residual input is not wired to its phases: their sum is plain, and the input does not show it. */
export function hasStrayResidual(set: ChannelSet, channels: Channels): boolean {
  const [residual, phases] = [set.find(isResidual), set.filter((member) => !isResidual(member))];
  if (!residual || phases.length !== 3) return false;
  const length = lengthOf(channels);
  const [a, b, c, measured] = [...phases, residual].map((member) => waveOf(member, channels));
  const sum: Wave = (sample) => a(sample) + b(sample) + c(sample);
  const level = rms(length, sum);
  // A reversed or missing phase makes a sum from the start, which the input is right not to show.
  const grows = rms(Math.ceil(length / 10), sum) < level / 2;
  return (
    grows &&
    level > CLEAR_RESIDUAL_FRACTION * levelOf(set, channels) &&
    rms(length, (n) => sum(n) - measured(n)) > level / 2
  );
}
