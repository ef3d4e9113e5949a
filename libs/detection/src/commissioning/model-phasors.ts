import { CURRENT_CHANNELS, PHASES, VOLTAGE_CHANNELS, type ChannelName } from '#domain';
import type { Complex } from '#numerics';
import { lumpSecondaries, solveSteadyState, type Monitor, type Network } from '#network';
import type { PolarSet } from './healthy-phasors.js';

export const LINE_VOLTAGE_CHANNELS = ['VAB', 'VBC', 'VCA'] as const;

/** At the lightest, little but the lines' charging current is left, which leads. */
const LOADINGS = [1, 0.75, 0.5, 0.25, 0.02];

type SolvedState = ReturnType<typeof solveSteadyState>;

const solved = new WeakMap<Network, SolvedState[]>();

/** Generation is left out, as its output at the time is not known. */
function withLoading(network: Network, loading: number): Network {
  const shunts = network.shunts
    .filter(({ kind }) => kind !== 'generator')
    .map((shunt) => {
      if (shunt.kind !== 'load') return shunt;
      const legs = shunt.legs.map((leg) => ({
        ...leg,
        conductanceS: loading * leg.conductanceS,
        susceptanceS: loading * leg.susceptanceS,
      }));
      return { ...shunt, legs };
    });
  return { ...network, shunts };
}

function phasorsAt(state: SolvedState, monitor: Monitor): PolarSet {
  const [volts, amperes] = [state.voltages(monitor.bus), state.monitorCurrents(monitor)];
  const phasors: PolarSet = {};
  const put = (name: ChannelName, { re, im }: Complex): void => {
    if (Math.hypot(re, im) > 0) phasors[name] = { rms: Math.hypot(re, im), angleRad: Math.atan2(im, re) };
  };
  for (const phase of PHASES) {
    const [here, next] = [volts[phase], volts[(phase + 1) % 3]];
    put(VOLTAGE_CHANNELS[phase], here);
    put(CURRENT_CHANNELS[phase], amperes[phase]);
    put(LINE_VOLTAGE_CHANNELS[phase], { re: here.re - next.re, im: here.im - next.im });
  }
  return phasors;
}

/** What a monitor would measure at the model's load, and then at ever lighter ones. Absent phases are left out. */
export function modelPhasors(network: Network, monitor: Monitor): PolarSet[] {
  const states =
    solved.get(network) ?? LOADINGS.map((loading) => solveSteadyState(withLoading(lumpSecondaries(network), loading)));
  solved.set(network, states);
  return states.map((state) => phasorsAt(state, monitor));
}

/** The same flows on a system that turns A-C-B. */
export function withReversedRotation(model: PolarSet): PolarSet {
  const thirds: Record<string, number> = { A: 0, B: 2, C: 1, AB: -1 / 2, BC: 3 / 2, CA: 1 / 2 };
  return Object.fromEntries(
    Object.entries(model).map(([name, { rms, angleRad }]) => [
      name,
      { rms, angleRad: angleRad + (2 * Math.PI * thirds[name.slice(1)]) / 3 },
    ]),
  );
}
