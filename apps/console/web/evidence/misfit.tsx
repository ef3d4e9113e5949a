import { type ReactNode, useState } from 'react';
import type { EventDetail } from '#shared';
import { useUnits } from '../data/preferences.js';
import { Panel } from '../parts/basics.js';
import { Plot, type Range } from '../plot/plot.js';

const MAX_CURVES = 6;

export function Misfit({ event: { diagnostics, location } }: { event: EventDetail }): ReactNode {
  const { long } = useUnits();
  const [range, setRange] = useState<Range>();
  const best = (diagnostics.misfit ?? [])
    .toSorted((a, b) => Math.min(...a.misfit.filter(Number.isFinite)) - Math.min(...b.misfit.filter(Number.isFinite)))
    .slice(0, MAX_CURVES);
  if (best.length === 0) return undefined;
  const curves = best.map(({ line, distanceM, misfit }) => {
    const order = [...distanceM.keys()].sort((a, b) => distanceM[a] - distanceM[b]);
    const height = (value: number): number | null =>
      Number.isFinite(value) ? Math.log10(1 + Math.max(0, value)) : null;
    return { label: line, x: order.map((at) => distanceM[at] / long.metres), y: order.map((at) => height(misfit[at])) };
  });
  const markers = location ? [{ x: location.distanceM / long.metres, label: 'Located' }] : [];
  return (
    <Panel
      title="Misfit against distance"
      note="How badly a fault fits along the best lines. One deep, narrow dip is a sure answer."
    >
      <Plot
        curves={curves}
        xLabel={`Distance (${long.label})`}
        yLabel="log₁₀ (1 + χ² above the best)"
        markers={markers}
        range={range}
        onRange={setRange}
        heightPx={260}
      />
    </Panel>
  );
}
