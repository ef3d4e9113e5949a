import type { Finding, Skipped } from '../method.js';
import { ambiguityWarnings, candidatesOf } from '../../lobes.js';
import type { EchoSearch } from './echo-search.js';
import { echoNoiseS } from './echo-trials.js';
import type { Sighting } from './sighting.js';
import { type Survey, pickOf, wavefrontsOf } from './survey.js';

export interface EchoFinding extends Finding {
  /** The share of the recorded echoes that the best place accounts for. */
  explained: number;
}

const LEAST_EXPLAINED = 0.35;
/** A station's other lines may send most of the echoes, and the fault's still be plain among them. */
const LIKELY = 0.5;

export function echoFindingOf(survey: Survey, sighting: Sighting, { lobes }: EchoSearch): EchoFinding | Skipped {
  const [best] = lobes;
  if (!best || (best.explained < LEAST_EXPLAINED && best.probability < LIKELY))
    return { skipped: `no place accounts for the echoes at ${sighting.monitor.name}` };
  const candidates = candidatesOf(lobes, survey.faultCase.topology);
  const { aerial, waveform, monitor } = sighting;
  const reflection = pickOf(sighting, 'reflection', {
    ...aerial,
    index: aerial.index + best.echo.delaySamples,
    uncertaintySamples: echoNoiseS(sighting, best.echo) * waveform.rateHz,
  });
  const wavefronts = [
    ...wavefrontsOf(survey, best),
    { ...reflection, pathM: survey.paths.way(best, monitor.bus, 'aerial').lengthM },
  ];
  const warnings = [...survey.warnings, ...ambiguityWarnings(lobes, candidates)];
  return { candidates, warnings, diagnostics: { wavefronts }, explained: best.explained };
}
