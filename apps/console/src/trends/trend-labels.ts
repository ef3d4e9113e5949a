import type { TrendQuantity } from '#domain';
import type { TrendFlag } from '#recurrence';

export const QUANTITY_NAMES: Record<TrendQuantity, string> = {
  positive: 'Positive sequence',
  negative: 'Negative sequence',
  zero: 'Zero sequence',
  source: 'Source',
  line: 'Line between monitors',
  fault: 'Fault loops',
  injection: 'Injected pulses',
};

type Change = Pick<TrendFlag, 'quantity' | 'monitorId' | 'part' | 'shape' | 'beforeOhm' | 'afterOhm'>;

export function flagInWords({ quantity, monitorId, part, shape, beforeOhm, afterOhm }: Change): string {
  const [before, after] = [beforeOhm, afterOhm].map((ohm) => Number(ohm.toPrecision(3)));
  const verb = `${shape === 'step' ? 'stepped' : 'drifted'} ${afterOhm > beforeOhm ? 'up' : 'down'}`;
  return `${QUANTITY_NAMES[quantity]} at ${monitorId}: ${part} ${verb} from ${before} to ${after} Ω`;
}
