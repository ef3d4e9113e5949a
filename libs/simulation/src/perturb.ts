import type { ModelPriors } from '#domain';
import { earthInductanceSigma, type Line, type Network } from '#network';
import { clamp, seededRandom } from '#numerics';
import { mapMatrix } from './map-matrix.js';
import { earthResistanceOhm, mutual } from './plant/earth-return.js';

/** The earth's share of a lone conductor's self-inductance, which has no mutual term to show it. A two-core cable has none. */
const LONE_EARTH_SHARE = 0.4;

/**
 * A network as it may really be, given how wrong its model may be. Each line keeps its stated length while its
 * impedance changes, so a place keeps its share of its line and the truth stays in the model's metres.
 * The errors of sensors and clocks belong to the recorder.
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
    const length = draw(priors.length);
    const earthOhm = earthResistanceOhm(line, network.frequencyHz);
    const loneShare = line.earthReturnH > 0 ? LONE_EARTH_SHARE : 0;
    const earthH = mutual(line.inductanceH) ?? loneShare * line.inductanceH[0][0];
    const earthChangeH = earthH * Math.expm1(earthInductanceSigma(line, priors) * earthDeviate);
    const series = length * impedance;
    return {
      ...line,
      resistanceOhm: mapMatrix(
        line.resistanceOhm,
        (ohm) => series * ((ohm - earthOhm) * resistance + earthOhm * earth),
      ),
      inductanceH: mapMatrix(line.inductanceH, (henry) => series * (henry + earthChangeH)),
      capacitanceF: mapMatrix(line.capacitanceF, (farad) => farad * length * capacitance),
      earthReturnH: line.earthReturnH * series * earth,
    };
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
