import {
  type ChannelName,
  CURRENT_CHANNELS,
  PHASES,
  type PhasorCapture,
  sampleIndexAt,
  VOLTAGE_CHANNELS,
  type WaveformCapture,
} from '#domain';
import { estimateOperatingState, exactOperatingState, type MeasuredFlow, type StateEstimate } from '#network';
import { abs, type Complex, ZERO } from '#numerics';
import { PhasorEstimator } from '#signal';
import type { FaultCase } from '../methods/method.js';

/** In cycles: kept clear before an inception, whose instant is not exact, and then read. */
const MARGIN = 0.25;
const WINDOW = 2;
const FEWEST_SAMPLES_A_CYCLE = 4;

const estimates = new WeakMap<FaultCase, StateEstimate>();

/** The network's state just before the fault. In an exact model, only reported plant and controlled taps may differ. */
export function stateEstimateOf(faultCase: FaultCase): StateEstimate {
  const estimate = estimates.get(faultCase) ?? estimateState(faultCase);
  estimates.set(faultCase, estimate);
  return estimate;
}

function estimateState({ network, topology, priors, waveforms, phasors, plantReports = [] }: FaultCase): StateEstimate {
  const captures = [...waveforms, ...phasors];
  const timeNs = captures.at(0)?.disturbance.inceptionNs;
  const flows = new Map<string, MeasuredFlow>();
  for (const capture of captures) {
    const monitor = topology.monitor(capture.monitorId);
    if (!monitor || flows.get(monitor.name)?.amps) continue;
    const phases = (monitor.element.kind === 'line' && topology.line(monitor.element.name)?.phases) || PHASES;
    const read = (names: readonly ChannelName[]): Complex[] | undefined => {
      const values = PHASES.map((phase) => (phases.includes(phase) ? preFaultPhasor(capture, names[phase]) : ZERO));
      return values.every((value): value is Complex => value !== undefined && Number.isFinite(abs(value)))
        ? values
        : undefined;
    };
    flows.set(monitor.name, { monitor, volts: read(VOLTAGE_CHANNELS), amps: read(CURRENT_CHANNELS) });
  }
  const { coilOhm: value, coilSdOhm: sd } =
    captures.find(({ disturbance }) => disturbance.earthFault?.coilOhm)?.disturbance.earthFault ?? {};
  const coilOhm = value && sd ? { value, sd } : undefined;
  const evidence = { flows: [...flows.values()], reports: plantReports, coilOhm, timeNs };
  return priors.load === 0 ? exactOperatingState(network, evidence) : estimateOperatingState(network, evidence);
}

function preFaultPhasor(capture: WaveformCapture | PhasorCapture, channel: ChannelName): Complex | undefined {
  const { inceptionNs, frequencyHz } = capture.disturbance;
  if (capture.medium === 'phasor') {
    const first = capture.frames.at(0);
    return first && first.timeNs < inceptionNs ? first.phasors[channel] : undefined;
  }
  const samples = capture.waveform.channels[channel];
  const cycle = capture.waveform.rateHz / frequencyHz;
  if (!samples || !(cycle >= FEWEST_SAMPLES_A_CYCLE)) return undefined;
  const estimator = new PhasorEstimator(cycle);
  const to = Math.floor(sampleIndexAt(capture.waveform, inceptionNs) - MARGIN * cycle);
  const from = Math.max(0, Math.floor(to - WINDOW * cycle));
  return to - from >= estimator.length ? estimator.estimate(samples, from, to) : undefined;
}
