// Motors and generators feed a fault with currents that the monitor does not see. Were they known, the fault would
// draw nothing from its healthy phases. What seems to be drawn there therefore measures them, and they are fitted to it
// by least squares against their priors. The misfit that remains counts against the place.
import { PHASES } from '#domain';
import type { Excitation, Infeed, Span, Swept } from '#network';
import { abs, block, div } from '#numerics';
import type { End } from './end.js';
import { fitAlong } from './fit-along.js';
import type { FaultLoop } from './loop.js';
import { deviationsOff, type SectionEstimate } from './section-estimate.js';

export interface InfeedFit {
  /** What the fitted currents add to the change. */
  excitation: Excitation;
  /** What their errors leave in the fault's reactance. */
  sigmaOhm: number;
  misfit: number;
}

/**
 * What a wrong spread of the load, and wrong mutual impedances, leave in a healthy phase: fractions of the load's and
 * the fault's current. Chosen on simulated feeders with typical errors, so that the true place's misfit stays under 1 a term.
 */
const HEALTHY_ERROR = { ofLoad: 0.02, ofFault: 0.003 };

/** Chi-squared that the four terms of an earth fault pass once in ten times. */
const USUAL_MISFIT = 8;
/** Of the feeder's extent. A span that is farther than this from its root is not worth a fit. */
const MOST_SHIFT = 0.4;

/**
 * Each span's fit at its own root, even off the span, so that the spans of one way agree. Where none fits well the
 * model lacks something, and the healthy phases count for less.
 */
export function fitInfeeds(
  end: End,
  loop: FaultLoop,
  roots: readonly Pick<SectionEstimate, 'span' | 'estimateM'>[],
): Map<Span, InfeedFit> {
  const near = roots.filter((root) => deviationsOff({ ...root, sigmaM: MOST_SHIFT * end.zone.extentM }) < 1);
  const fitAll = (inflation: number): Map<Span, InfeedFit> =>
    new Map(
      near.flatMap((root) => {
        const fit = fitInfeed(end, loop, root.span, root.estimateM / root.span.section.lengthM, inflation);
        return fit ? [[root.span, fit] as const] : [];
      }),
    );
  const fits = fitAll(1);
  const least = [...fits.values()].reduce((lowest, { misfit }) => Math.min(lowest, misfit), Infinity);
  return least > USUAL_MISFIT && fits.size > 0 ? fitAll(Math.sqrt((2 * least) / USUAL_MISFIT)) : fits;
}

function fitInfeed(
  end: End,
  loop: FaultLoop,
  span: Span,
  distancePu: number,
  inflation: number,
): InfeedFit | undefined {
  const { infeeds, sweep, reading } = end;
  const { volts, change } = end.phasorsAt(span, distancePu);
  const responses = infeeds.map((infeed) =>
    infeed.respond(...end.voltsAt(infeed.bus, span, distancePu, change.faultAmps)),
  );
  const errors = new Map<string, [Infeed['bus'], block.Vector][]>();
  responses.forEach((response, index) => {
    for (const [name, amps] of response.errors)
      errors.set(name, [...(errors.get(name) ?? []), [infeeds[index].bus, amps]]);
  });
  const means = responses.map(({ mean }, index): [string, block.Vector] => [infeeds[index].bus, mean]);

  const faultAmps = loop.of(change.faultAmps);
  const loopOhm = div(loop.of(volts), faultAmps);
  const loadA =
    Math.max(block.norm(reading.amps.before), block.norm(block.apply(sweep.admittance, reading.volts.before))) /
    Math.sqrt(3);
  const sigmaA =
    inflation * Math.hypot(reading.amps.error, HEALTHY_ERROR.ofLoad * loadA, HEALTHY_ERROR.ofFault * abs(faultAmps));
  const healthy = reading.loopOnly ? [] : PHASES.filter((phase) => !loop.phases.includes(phase));
  const strayOf = (swept: Swept): number[] => {
    const amps = block.add(swept.faultAmps, swept.unexplainedAmps);
    return healthy.flatMap((phase) => [amps[2 * phase] / sigmaA, amps[2 * phase + 1] / sigmaA]);
  };
  const sweepOf = sweep.at(span, distancePu);
  const modes = [...errors.values()].map((drawn) => sweepOf(sweep.drawing(drawn)));
  const reactances = modes.map(
    (mode) =>
      div(
        block.dot(loop.weights, block.sub(mode.volts, block.scale(mode.faultAmps, loopOhm.re, loopOhm.im))),
        faultAmps,
      ).im,
  );
  const [own, expected] = [change, sweepOf(sweep.drawing(means))].map(strayOf);
  // The first equation, of unit error, gives the reactance its own unknown. That error is taken out again below.
  const fit = fitAlong(
    [0, ...own.map((value, index) => value + expected[index])],
    [1, ...own.map(() => 0)],
    modes.map((mode, index) => [reactances[index], ...strayOf(mode)]),
  );
  if (!fit) return undefined;
  const fitted = [...errors.values()].flatMap((drawn, index) =>
    drawn.map(([bus, amps]): [string, block.Vector] => [bus, block.scale(amps, fit.modeShifts[index])]),
  );
  return {
    excitation: sweep.drawing([...means, ...fitted]),
    sigmaOhm: Math.sqrt(Math.max(0, fit.sigma ** 2 - 1)),
    misfit: fit.misfit,
  };
}
