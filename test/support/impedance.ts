import { type FaultCase, type Finding, impedanceFamily, isFinding, type MethodResult } from '#location';

export const IMPEDANCE_METHODS = impedanceFamily.methods.map(({ name }) => name);

export function resultOf(method: string, faultCase: FaultCase): MethodResult {
  return impedanceFamily.methods[IMPEDANCE_METHODS.indexOf(method)].locate(faultCase);
}

export function findingBy(method: string, faultCase: FaultCase): Finding {
  const result = resultOf(method, faultCase);
  if (!isFinding(result)) throw new Error(`${method} was skipped: ${result.skipped}`);
  return result;
}

export function familyAnswer(faultCase: FaultCase) {
  return impedanceFamily.best(faultCase, new Map(IMPEDANCE_METHODS.map((name) => [name, resultOf(name, faultCase)])));
}
