// Z(f) = F(v) / F(i) of the pulse alone, with var Z = (var V + |Z|^2 var I) / |I|^2.
import {
  NotObservableError,
  CURRENT_CHANNELS,
  PHASES,
  type Phase,
  VOLTAGE_CHANNELS,
  type Waveform,
  sampleCount,
  sampleTimeNs,
} from '#domain';
import { type Complex, abs, absSquared, conj, div, mul, sum } from '#numerics';
import { findPulse } from './find-pulse.js';
import { LEAST_CYCLES, type NoisySpectrum, transientSpectrum } from './transient-spectrum.js';

/** One phase's voltage per ampere of the pulse. */
export interface Transfer {
  phase: Phase;
  ohms: Complex[];
  /** The standard deviation of the real part, and equally of the imaginary. */
  noiseOhm: number[];
}

export interface PulseResponse {
  startNs: bigint;
  frequenciesHz: number[];
  /** Each phase's fraction of the pulse: 1, -1 and 0 for one that goes out on A and returns on B. */
  excitation: number[];
  /** That of the phase with most of the pulse comes first, and is the impedance. */
  transfers: Transfer[];
}

/** The lumped models of lines, loads and transformers hold to about here. */
const HIGHEST_HZ = 3000;
/** Below the Nyquist frequency by enough for an anti-aliasing filter. */
const HIGHEST_FRACTION_OF_RATE = 0.4;
/** Near a zero of the pulse's spectrum the quotient is mostly noise. */
const LEAST_CURRENT_FRACTION = 0.1;
/** One more than the two unknowns, R and L, so that the misfit means something. */
const LEAST_FREQUENCIES = 3;
/** About 1 ms, which keeps the window's edges from leaking into the band. */
const TAPER_CYCLES = 0.05;

export function measureResponse(waveform: Waveform, nominalHz: number): PulseResponse {
  const pulse = findPulse(waveform, nominalHz);
  const { phase, from, to, period } = pulse;
  const { channels, rateHz } = waveform;
  const volts = channels[VOLTAGE_CHANNELS[phase]];
  if (!volts)
    throw new NotObservableError(`has a pulse in ${CURRENT_CHANNELS[phase]} but no ${VOLTAGE_CHANNELS[phase]}`);
  if (volts.every((value) => value === volts[0]))
    throw new NotObservableError(`has no signal in ${VOLTAGE_CHANNELS[phase]}`);

  const taper = TAPER_CYCLES * period;
  const start = from - taper - (to - from) / 4;
  const length = Math.min(period, sampleCount(waveform) - start - 1);
  if (start < 0 || start + length - taper < to + (to - from))
    throw new NotObservableError('has its pulse too near an end');
  // Frequencies this far apart have independent noise.
  const spacingHz = (nominalHz * period) / length;
  const count = Math.floor(Math.min(HIGHEST_HZ, HIGHEST_FRACTION_OF_RATE * rateHz) / spacingHz);
  const allHz = Array.from({ length: count }, (_, bin) => (bin + 1) * spacingHz);
  const stepsRad = allHz.map((hertz) => (2 * Math.PI * hertz) / rateHz);
  const spectrumOf = (samples: Float32Array | undefined): NoisySpectrum | undefined =>
    samples && transientSpectrum(samples, { start, length, taper, period }, stepsRad);
  const currents = CURRENT_CHANNELS.map((name) => spectrumOf(channels[name]));
  const voltages = VOLTAGE_CHANNELS.map((name) => spectrumOf(channels[name]));
  const current = currents[phase];
  if (!current || !voltages[phase]) {
    throw new NotObservableError(`needs the pulse's cycle and ${LEAST_CYCLES} others, all without missing samples`);
  }

  const leastAmps = LEAST_CURRENT_FRACTION * Math.max(...current.values.map(abs));
  const bins = [...allHz.keys()].filter((bin) => abs(current.values[bin]) >= leastAmps);
  if (bins.length < LEAST_FREQUENCIES) throw new NotObservableError('has a pulse with too narrow a band');
  const overlap = (other: NoisySpectrum | undefined): number =>
    other ? sum(bins.map((bin) => mul(other.values[bin], conj(current.values[bin])).re)) : 0;
  return {
    startNs: sampleTimeNs(waveform, from - 1),
    frequenciesHz: bins.map((bin) => allHz[bin]),
    excitation: currents.map((other) => overlap(other) / overlap(current)),
    transfers: [phase, ...PHASES.filter((other) => other !== phase)].flatMap((measured) => {
      const voltage = voltages[measured];
      return voltage ? [{ phase: measured, ...quotient(voltage, current, bins) }] : [];
    }),
  };
}

function quotient(voltage: NoisySpectrum, current: NoisySpectrum, bins: readonly number[]): Omit<Transfer, 'phase'> {
  const ohms = bins.map((bin) => div(voltage.values[bin], current.values[bin]));
  const noiseOhm = bins.map(
    (bin, at) =>
      Math.sqrt(voltage.variances[bin] + absSquared(ohms[at]) * current.variances[bin]) / abs(current.values[bin]),
  );
  return { ohms, noiseOhm };
}
