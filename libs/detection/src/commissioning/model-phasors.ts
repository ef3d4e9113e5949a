import { CURRENT_CHANNELS, PHASES, VOLTAGE_CHANNELS, type ChannelName } from '#domain';
import type { Complex } from '#numerics';
import { solveSteadyState, type Monitor, type Network } from '#network';
import type { PolarSet } from './healthy-phasors.js';

export const LINE_VOLTAGE_CHANNELS = ['VAB', 'VBC', 'VCA'] as const;

function withLoading(network: Network, share: number): Network {
  const shunts = network.shunts.map((shunt) => {
    if (shunt.kind !== 'load') return shunt;
    const legs = shunt.legs.map((leg) => ({
      ...leg,
      conductanceS: share * leg.conductanceS,
      susceptanceS: share * leg.susceptanceS,
    }));
    return { ...shunt, legs };
  });
  return { ...network, shunts };
}

/** What a monitor would measure with every load at this share of the model's. Absent phases are left out. */
export function modelPhasors(network: Network, monitor: Monitor, loadShare: number): PolarSet {
  const state = solveSteadyState(loadShare === 1 ? network : withLoading(network, loadShare));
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
