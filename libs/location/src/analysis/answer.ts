import { type Estimate, InputError } from '#domain';
import { impedanceFamily } from '../methods/impedance/index.js';
import { weighByIndicators } from '../factors/indicator.js';
import { injectionFamily } from '../methods/injection/index.js';
import {
  type FamilyAnswer,
  type FaultCase,
  type LocationMethod,
  type MethodResult,
  type Skipped,
  isFinding,
} from '../methods/method.js';
import { weighBySags } from '../factors/sag.js';
import { travellingFamily } from '../methods/travelling/index.js';
import { widebandFit } from '../methods/wideband-fit/wideband-fit.js';
import { fuse } from './fusion.js';
import { ifSupported } from './support.js';

const POWER_METHODS = [widebandFit, ...impedanceFamily.methods];
const METHODS = [...POWER_METHODS, ...travellingFamily.methods, ...injectionFamily.methods];

export const METHOD_NAMES: readonly string[] = METHODS.map(({ name }) => name);

export interface Answer {
  best: FamilyAnswer | Skipped;
  estimates: Estimate[];
}

/** Runs every method. The best answer is that of the method named `only`, or else what all of them support. */
export function answerFor(faultCase: FaultCase, only?: string): Answer {
  if (only !== undefined && !METHOD_NAMES.includes(only)) {
    throw new InputError(`there is no method "${only}"; the methods are ${METHOD_NAMES.join(', ')}`);
  }
  const results = new Map(POWER_METHODS.map((method) => [method.name, attempt(method, faultCase)]));
  const power = powerAnswer(faultCase, results);
  const informed = { ...faultCase, impedanceCandidates: isFinding(power) ? power.candidates : undefined };
  for (const method of METHODS.slice(POWER_METHODS.length)) results.set(method.name, attempt(method, informed));

  const weighed = new Map([...results].map(([name, result]) => [name, withIndicators(result, faultCase)]));
  const estimates = [...weighed].map(([name, result]) => estimateOf(name, result));
  const own = only === undefined ? undefined : weighed.get(only);
  if (only !== undefined && own) {
    const diagnostics = { ...(isFinding(power) && power.diagnostics), ...(isFinding(own) && own.diagnostics) };
    return { best: isFinding(own) ? { ...own, diagnostics, basis: [only] } : own, estimates };
  }

  const answers = [
    ...(faultCase.waveforms.length + faultCase.phasors.length + faultCase.sags.length > 0 ? [power] : []),
    ...(faultCase.bursts.length > 0 ? [travellingFamily.best(informed, results)] : []),
    ...(faultCase.pulses.length > 0 ? [injectionFamily.best(informed, results)] : []),
  ];
  const found = answers.filter((answer) => isFinding(answer));
  if (found.length === 0) return { best: answers[0] ?? power, estimates };
  // The reports count once: through the power-frequency answer where there is one.
  if (!isFinding(power)) found[0] = withIndicators(found[0], faultCase);
  const joined = found.reduce((a, b) => fuse(a, b, faultCase.topology));
  return { best: ifSupported(joined, faultCase), estimates };
}

/** The fit uses all that the other impedance methods do and more, so they only stand in for it. */
function powerAnswer(faultCase: FaultCase, results: ReadonlyMap<string, MethodResult>): FamilyAnswer | Skipped {
  const fit = results.get(widebandFit.name);
  const others = impedanceFamily.best(faultCase, results);
  if (!isFinding(fit)) return withIndicators(others, faultCase);
  const diagnostics = { ...(isFinding(others) && others.diagnostics), ...fit.diagnostics };
  const candidates = weighBySags(fit.candidates, fit.resistanceOhm ?? 0, faultCase);
  return { ...fit, candidates, diagnostics, basis: [widebandFit.name] };
}

function attempt(method: LocationMethod, faultCase: FaultCase): MethodResult {
  const result = method.locate(faultCase);
  const sound =
    !isFinding(result) ||
    (result.candidates.length > 0 && result.candidates.every((c) => Number.isFinite(c.distanceM + c.probability)));
  return sound ? result : { skipped: 'its equations have no solution for this record' };
}

function withIndicators<T extends MethodResult>(result: T, faultCase: FaultCase): T {
  if (!isFinding(result) || result.usesIndicators) return result;
  return { ...result, candidates: weighByIndicators(result.candidates, faultCase) };
}

function estimateOf(method: string, result: MethodResult): Estimate {
  if (!isFinding(result)) return { method, skipped: result.skipped };
  const { line, offsetM, distanceM, intervalM } = result.candidates[0];
  return { method, line, offsetM, distanceM, intervalM, resistanceOhm: result.resistanceOhm };
}
