import type { ModelPriors } from '#domain';
import { earthInductanceSigma, type Line, type Network } from '#network';
import { clamp, seededRandom } from '#numerics';
import { withLineErrors } from './line-errors.js';

/**
 * A network whose errors are drawn from the locator's own priors, which flatters the locator. `drawAsBuilt` and
 * `drawInService` draw errors of another shape. The errors of sensors and clocks belong to the recorder.
 */
export function perturbNetwork(network: Network, priors: ModelPriors, seed: number): Network {
  const random = seededRandom(seed);
  const deviate = (): number => clamp(random.normal(), -3, 3);
  const draw = (sigma: number): number => Math.exp(sigma * deviate());
  const [impedance, resistance, capacitance] = [priors.impedance, priors.resistance, priors.capacitance].map(draw);
  const earthDeviate = deviate();
  const earth = Math.exp(priors.earthPath * earthDeviate);

  const perturbLine = (line: Line): Line => {
    if (line.kind !== 'line') return line;
    return withLineErrors(line, network.frequencyHz, {
      length: draw(priors.length),
      impedance,
      resistance,
      capacitance,
      earthResistance: earth,
      earthInductance: Math.exp(earthInductanceSigma(line, priors) * earthDeviate),
    });
  };

  return {
    ...network,
    lines: network.lines.map(perturbLine),
    sources: network.sources.map((source) => {
      const factor = draw(priors.sourceImpedance);
      const [positiveOhm, zeroOhm] = [source.positiveOhm, source.zeroOhm].map(({ re, im }) => ({
        re: re * factor,
        im: im * factor,
      }));
      return { ...source, positiveOhm, zeroOhm };
    }),
    shunts: network.shunts.map((shunt) => {
      if (shunt.kind !== 'load' || priors.load === 0) return shunt;
      const factor = draw(priors.load);
      const legs = shunt.legs.map((leg) => ({
        ...leg,
        conductanceS: leg.conductanceS * factor,
        susceptanceS: leg.susceptanceS * factor,
      }));
      return { ...shunt, legs, seriesShare: random.uniform() };
    }),
  };
}
