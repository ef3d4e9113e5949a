// Values in order are cut where the two sides' means differ most for their sizes, which leaves the least variance
// within them. Cutting one bell curve so leaves means 2.7 of those deviations apart, and one even spread 3.5.
import { leastBy, mean, sum } from '#numerics';

/** Above the 2.7 and 3.5 that a single group gives. */
const MIN_DEVIATIONS = 4;
const MIN_A_GROUP = 3;

/**
 * The items of lower and of higher value, each in the order given, if they are clearly two groups. Some have no
 * value.
 */
export function twoGroups<T>(items: readonly T[], valueOf: (item: T) => number | undefined): T[][] | undefined {
  const values = items.flatMap((item) => valueOf(item) ?? []).sort((a, b) => a - b);
  const [count, middle] = [values.length, mean(values)];
  let below = 0;
  const cuts = values.map((value, index) => {
    below += value - middle;
    const sizes = (index + 1) * (count - index - 1);
    return { value, between: (count * below ** 2) / sizes, apart: (-count * below) / sizes };
  });
  const best = leastBy(cuts.slice(MIN_A_GROUP - 1, -MIN_A_GROUP), ({ between }) => -between);
  if (!best) return undefined;
  const within = (sum(values.map((value) => (value - middle) ** 2)) - best.between) / (count - 2);
  const higher = items.filter((item) => (valueOf(item) ?? -Infinity) > best.value);
  if (higher.length < MIN_A_GROUP || best.apart ** 2 <= MIN_DEVIATIONS ** 2 * within) return undefined;
  return [items.filter((item) => (valueOf(item) ?? Infinity) <= best.value), higher];
}
