import { type FaultType, NotObservableError, type WaveformCapture } from '#domain';
import { type Network, lumpSecondaries, topologyOf } from '#network';
import { type Piece, type Workspace, slownessOf } from '#network/wideband';
import { abs } from '#numerics';
import type { FaultCase } from '../method.js';
import { type FaultLaw, faultLawOf } from './fault/fault-law.js';
import { FaultSource } from './fault/fault-source.js';
import { type FaultTerm, faultTermsOf } from './fault/fault-terms.js';
import { type Measurements, measure } from './measurements/measurements.js';
import { type Recording, recordingOf } from './measurements/recording.js';
import { type ZoneModel, zoneModelOf } from './model/zone-model.js';
import { type Zone, faultedZone } from './measurements/zone.js';

/** All that stays fixed while a fault is fitted. */
export interface Problem {
  model: ZoneModel;
  measured: Measurements;
  law: FaultLaw;
  source: FaultSource;
  terms: FaultTerm[];
  /** The peak voltage at the first port before the fault. */
  peakVolts: number;
  /** By terminal: how closely the state before the fault should be met, in the volts of y. Empty when it cannot be. */
  preFaultSigmas: number[];
  isLarge: boolean;
  isBrief: boolean;
  canFault(piece: Pick<Piece, 'line'>): boolean;
  /** Those around the zone, the reference first. */
  monitors: string[];
  warnings: string[];
}

/** The time goes with the samples. An exact model has few slopes to work out, and can be trusted on a wider band. */
const SAMPLES = { large: 64, usual: 128, exact: 256 };
const BRIEF_CYCLES = 1.2;
const LARGE_BUSES = 1000;
/** Of the load current, and of the voltage at a further port. */
const STEADY_CURRENT_SIGMA = 0.02;
const STEADY_VOLTAGE_SIGMA = 0.001;
const HARMONIC_SIGMA = 0.2;
const LEAST_HARMONIC_SHARE = 0.002;

export function problemOf(faultCase: FaultCase, type: FaultType, workspace: Workspace): Problem {
  const { network: full, waveforms, priors } = faultCase;
  const lumped = lumpSecondaries(full);
  const network = lumped.monitors.length === full.monitors.length ? lumped : full;
  const { usable, warnings } = recordingsOf(waveforms, network);
  const zone = faultedZone(network, usable);
  const inZone = usable.filter((_, index) => zone.ports.some(({ feeds }) => feeds.some((f) => f.recording === index)));
  // Monitors outside the zone have no say in the window or the band.
  if (inZone.length < usable.length) {
    return problemOf({ ...faultCase, waveforms: inZone.map(({ capture }) => capture) }, type, workspace);
  }

  const reference = usable[zone.ports[0].feeds[0].recording];
  const isLarge = zone.buses.length > LARGE_BUSES;
  const isExact = Object.values(priors).every((sigma) => sigma === 0);
  const mostSamples = SAMPLES[isLarge ? 'large' : isExact ? 'exact' : 'usual'];
  const measured = measure(usable, reference, { workspace, mostSamples, travelS: travelAcrossS(zone) });
  const model = zoneModelOf(zone, usable, measured, priors);
  const law = faultLawOf(type);
  const { all, steady } = model.band;
  const peak = (spectrum: number): number => abs(all.get(spectrum, steady.from));
  const peakVolts = Math.max(
    ...model.terminals.filter(({ port }) => port === 0).map(({ voltage }) => peak(voltage.spectrum)),
  );
  const source = new FaultSource(measured, harmonicSigmas(model, peakVolts));
  const loadA = Math.max(...model.terminals.flatMap(({ currents }) => currents.map(({ spectrum }) => peak(spectrum))));
  const sigmaA = STEADY_CURRENT_SIGMA * loadA + 1e-3 * reference.capture.disturbance.peakCurrentA;
  const preFaultSigmas = model.terminals.map(({ port, termination }) =>
    port === 0 ? sigmaA / peak(termination) : STEADY_VOLTAGE_SIGMA * peakVolts,
  );
  const canFault = model.plan.lines.map(
    (line) => line.kind === 'line' && law.phases.every((p) => line.phases.includes(p) && reference.phases.includes(p)),
  );
  if (!canFault.includes(true))
    throw new NotObservableError(`no line beyond the monitor has the phases of an ${type} fault`);
  return {
    model,
    measured,
    law,
    source,
    terms: faultTermsOf(law, source.extras.length),
    peakVolts,
    preFaultSigmas: model.parameterCount > 0 ? preFaultSigmas : [],
    isLarge,
    isBrief: (measured.endS - measured.inceptionS) * network.frequencyHz < BRIEF_CYCLES,
    canFault: ({ line }) => canFault[line],
    monitors: [...new Set([reference, ...usable])].map(({ capture }) => capture.monitorId),
    warnings,
  };
}

/** By steady slot. What harmonics a further source adds is not known, and so neither is their path. */
function harmonicSigmas({ band, terminals, injections }: ZoneModel, peakVolts: number): number[] {
  if (injections.length === 0) return [];
  return band.s.slice(band.steady.from).map((_, index) => {
    const volts = Math.max(
      ...terminals.map(({ voltage }) => abs(band.all.get(voltage.spectrum, band.steady.from + index))),
    );
    return index > 0 && volts > LEAST_HARMONIC_SHARE * peakVolts ? (HARMONIC_SIGMA * volts) / peakVolts : 0;
  });
}

function recordingsOf(
  captures: readonly WaveformCapture[],
  network: Network,
): { usable: Recording[]; warnings: string[] } {
  const usable: Recording[] = [];
  const reasons: string[] = [];
  for (const capture of captures) {
    try {
      usable.push(recordingOf(capture, topologyOf(network)));
    } catch (error) {
      if (!(error instanceof NotObservableError)) throw error;
      reasons.push(error.message);
    }
  }
  if (usable.length === 0) throw new NotObservableError(reasons[0] ?? 'needs waveforms');
  return { usable, warnings: reasons.map((reason) => `a monitor was left out of the fit, which ${reason}`) };
}

function travelAcrossS({ network, buses }: Zone): number {
  const topology = topologyOf({ ...network, sources: [{ ...network.sources[0], bus: buses[0] }] });
  const { distanceM } = topology.reach([[buses[0], 0]], ({ line }) => (line ? slownessOf(line) * line.lengthM : 0));
  return [...distanceM.values()].reduce((a, b) => Math.max(a, b));
}
