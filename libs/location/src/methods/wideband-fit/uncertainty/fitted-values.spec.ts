import { describe, expect, it } from 'vitest';
import { TYPICAL_PRIORS } from '#domain';
import type { Network } from '#network';
import { choleskyFactor } from '#numerics';
import { eventOf, evidenceOf, forkedFeeder } from '../../../../../../test/support/forked-feeder.js';
import { analyseEvent } from '../../../analysis/analyse-event.js';
import { groupEvidence } from '../../../grouping/correlator.js';

const model = forkedFeeder();
const TRUE_M = 5800;

describe('on lines that are all 3 % longer than their model', () => {
  const longer = (matrix: number[][]) => matrix.map((row) => row.map((value) => 1.03 * value));
  const real: Network = {
    ...model,
    lines: model.lines.map((line) => ({
      ...line,
      resistanceOhm: longer(line.resistanceOhm),
      inductanceH: longer(line.inductanceH),
      capacitanceF: longer(line.capacitanceF),
      earthReturnH: 1.03 * line.earthReturnH,
    })),
  };
  const { head } = evidenceOf(real, {}, { recorder: { rateHz: 1600, noise: 0.002 } });
  const settings = { network: model, modelVersion: '', priors: TYPICAL_PRIORS };
  const { event, fittedErrors } = analyseEvent(groupEvidence([head])[0], settings);
  const { names, means, covariance, priorSigmas } = fittedErrors!;
  const widthM = ({ intervalM }: { intervalM: number[] }) => intervalM[1] - intervalM[0];

  it('reports a covariance that is positive definite and no wider than the prior', () => {
    expect(names).toEqual(expect.arrayContaining(['all lengths', 'length east', 'gain head IA', 'earth resistance']));
    expect(choleskyFactor(Float64Array.from(covariance.flat()), names.length)).toBe(true);
    covariance.forEach((row, at) => expect(Math.sqrt(row[at])).toBeLessThan(1.5 * priorSigmas[at]));
  });

  it('finds the lines longer once it is told the true distance', () => {
    const errorOf = (name: string) => {
      const at = names.indexOf(name);
      return means[at] + (covariance[at][0] / covariance[0][0]) * (TRUE_M - means[0]);
    };
    const ownM = 4000 * errorOf('length trunk') + 1800 * errorOf(`length ${fittedErrors!.place.line}`);
    const given = errorOf('all lengths') + ownM / TRUE_M;
    expect(given).toBeGreaterThan(0.01);
    expect(given).toBeLessThan(0.05);
  });

  it('answers closer and more narrowly with the lengths learnt', () => {
    const learntNames = names.filter((name) => /length/.test(name));
    const learnt = {
      names: learntNames,
      means: learntNames.map((name) => (name === 'all lengths' ? 0.03 : 0)),
      covariance: learntNames.map((row) => learntNames.map((column) => (row === column ? 0.002 ** 2 : 0))),
    };
    const taught = analyseEvent(groupEvidence([head])[0], { ...settings, learnt }).event!.location!;
    expect(Math.abs(taught.distanceM - TRUE_M)).toBeLessThan(0.6 * Math.abs(event!.location!.distanceM - TRUE_M));
    expect(widthM(taught)).toBeLessThan(0.8 * widthM(event!.location!));
  });

  it('widens the interval for lines whose construction was guessed', () => {
    const guessed = { ...model, lines: model.lines.map((line) => ({ ...line, impedanceUncertainty: 0.3 })) };
    expect(widthM(eventOf(guessed, [head]).location!)).toBeGreaterThan(2 * widthM(eventOf(model, [head]).location!));
  });
});

it('shows the state of a bank and the motors that the waveforms point to', () => {
  const network = forkedFeeder(`New Load.mill bus1=west_end kv=20 kw=2000 pf=0.9
    New Capacitor.k bus1=fork kv=20 kvar=300
    New CapControl.k capacitor=k element=Line.east type=time`);
  const { head } = evidenceOf(network, {}, { motors: { west_end: 0.6 } });
  const { motorFraction, plant } = eventOf(network, [head], { priors: TYPICAL_PRIORS }).operatingState!;
  expect(plant).toMatchObject([{ element: 'k', quantity: 'bankIn', value: 1 }]);
  expect(motorFraction).toBeGreaterThan(0.3);
});
