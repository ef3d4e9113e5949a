import type { ModelPriors, Phase } from '#domain';
import { type Line, solveSteadyState } from '#network';
import {
  type Band,
  type Branch,
  type Conductor,
  type MeshPlan,
  Parameters,
  type SourceBranch,
  type Spectrum,
  type Term,
  type Terminal,
  conductorsOf,
  shuntBranches,
  sourceBranches,
  transformerBranches,
} from '#network/wideband';
import { type Complex, ONE, ZERO, abs, clamp, complex, conj, div, median, mul, sum } from '#numerics';
import type { Measurements } from '../measurements/measurements.js';
import type { Recording } from '../measurements/recording.js';
import type { Zone } from '../measurements/zone.js';

/** One recorded channel, with what may be wrong with it. */
export interface Channel {
  spectrum: Spectrum;
  sign: number;
  /** The variance of its noise over its sample rate. */
  noiseDensity: number;
  gain: Term[];
  /** In seconds. */
  clock: Term[];
}

/** One phase of one port. */
export interface Tap extends Terminal {
  port: number;
  voltage: Channel;
  currents: Channel[];
  /** The conductance that closes the port. */
  closing: Spectrum;
}

/** A zone's elements and measurements at the frequencies of a band, as functions of the parameters. */
export interface ZoneModel {
  band: Band;
  plan: MeshPlan;
  /** By line. */
  conductors: Conductor[];
  lengths: Term[][];
  branches: Branch[];
  /** Those among them that a source drives. */
  sources: SourceBranch[];
  /** The first port's come first. */
  taps: Tap[];
  parameterCount: number;
}

/** Errors in the lengths of shorter lines only widen the interval. */
const MOST_FITTED_LENGTHS = 8;
/** A record that was lined up by its inception is within about this of the truth. */
const FREE_CLOCK_S = 0.002;
/** Holds the first port at its measured voltage in the state before the fault. */
const STIFF_OHM = 0.01;
/** The longest piece, in radians at the top of the band. */
const LONGEST_PIECE_RAD = 1;

export function zoneModelOf(
  zone: Zone,
  recordings: readonly Recording[],
  measured: Measurements,
  priors: ModelPriors,
): ZoneModel {
  const { network, buses } = zone;
  const { band } = measured;
  const parameters = new Parameters();
  const taps = tapsOf(zone, recordings, measured, priors, parameters);
  const conductors = conductorsOf(network.lines, band, network.frequencyHz, priors, parameters);
  const longest = new Set(network.lines.toSorted((a, b) => b.lengthM - a.lengthM).slice(0, MOST_FITTED_LENGTHS));
  const lengths = network.lines.map((line) =>
    longest.has(line) && line.kind === 'line' ? parameters.term(`length ${line.name}`, priors.length) : [],
  );
  const drawnW = network.sources.length === 0 ? powerIntoW(band, taps, measured) : undefined;
  const asMeasured = network.sources.length > 0 ? measuredOverModel(zone, recordings, band, taps[0]) : ONE;
  const sources = sourceBranches(network, band, { priors, parameters, asMeasured });
  const branches = [
    ...sources,
    ...transformerBranches(network, band),
    ...shuntBranches(network, buses, band, { priors, parameters, drawnW }),
  ];
  const plan = {
    lines: network.lines,
    buses,
    terminals: [...taps, ...branches.flatMap(({ from, to }) => (to ? [from, to] : [from]))],
    longestPieceM: conductors.map(({ secondsPerM }) => LONGEST_PIECE_RAD / (2 * Math.PI * band.bandHz * secondsPerM)),
  };
  return { band, plan, conductors, lengths, branches, sources, taps, parameterCount: parameters.count };
}

/** The first port's voltage before the fault, over what the whole model gives there. */
function measuredOverModel({ whole, ports }: Zone, recordings: readonly Recording[], band: Band, tap: Tap): Complex {
  const { bus } = recordings[ports[0].feeds[0].recording].monitor;
  const modelled = solveSteadyState(whole).voltages(bus)[tap.phase];
  return abs(modelled) > 0 ? div(band.all.get(tap.voltage.spectrum, band.steady.from), modelled) : ZERO;
}

function tapsOf(
  zone: Zone,
  recordings: readonly Recording[],
  measured: Measurements,
  priors: ModelPriors,
  parameters: Parameters,
): Tap[] {
  const { band, spectra, freeRunning } = measured;
  const first = zone.ports[0].feeds[0].recording;
  const channel = (recording: number, index: number, sign: number): Channel => ({
    spectrum: spectra[recording][index],
    sign,
    noiseDensity: recordings[recording].steady.channels[index].noise ** 2 / recordings[recording].rateHz,
    gain: parameters.term(`gain ${recording} ${index}`, priors.sensorGain),
    clock:
      recording === first
        ? []
        : parameters.term(`clock ${recording}`, freeRunning[recording] ? FREE_CLOCK_S : priors.clockS),
  });
  const closingOhm = surgeOhm(zone.network.lines);
  return zone.ports.flatMap(({ bus, feeds }, port) => {
    const closing = band.all.of((slot) =>
      complex(1 / (port === 0 && slot === band.steady.from ? STIFF_OHM : closingOhm)),
    );
    const widest = feeds.reduce((a, b) =>
      recordings[b.recording].phases.length > recordings[a.recording].phases.length ? b : a,
    );
    return recordings[widest.recording].phases.map((phase: Phase, index) => {
      const currents = feeds.flatMap(({ recording, sign }) => {
        const { phases } = recordings[recording];
        return phases.includes(phase) ? [channel(recording, phases.length + phases.indexOf(phase), sign)] : [];
      });
      return { bus, phase, port, closing, voltage: channel(widest.recording, index, 1), currents };
    });
  });
}

/** Closing the ports with about the surge impedance damps the zone's resonances, so model errors stay small. */
function surgeOhm(lines: readonly Line[]): number {
  const surges = lines
    .map((line) => Math.sqrt(line.inductanceH[0][0] / line.capacitanceF[0][0]))
    .filter(Number.isFinite);
  return clamp(median(surges) || Infinity, 30, 500);
}

/** The power that flowed in before the fault, or undefined when it is lost in the power that flowed through. */
function powerIntoW(band: Band, taps: readonly Tap[], { freeRunning }: Measurements): number | undefined {
  const phasor = ({ spectrum }: Channel): Complex => band.all.get(spectrum, band.steady.from);
  const flowsW = taps.flatMap(({ voltage, currents }) =>
    currents.map((current) => (current.sign * mul(phasor(voltage), conj(phasor(current))).re) / 2),
  );
  const netW = sum(flowsW) / band.gain[band.steady.from].re ** 2;
  return freeRunning.length > 1 && netW < 0.1 * sum(flowsW.map(Math.abs)) ? undefined : netW;
}
