import type { ReactNode } from 'react';
import type { Trace } from '#shared';
import { Plot, type Range } from '../plot/plot.js';

/** A lane is this high while its channel is on, so that lanes do not touch. */
const ON_HEIGHT = 0.6;
const LANE_PX = 22;
const AXIS_PX = 70;
/** Gives each change an upright edge: a microsecond. */
const EDGE_MS = 0.001;

interface StatusPlotProps {
  status: NonNullable<Trace['status']>;
  rangeMs: Range;
  onRange: (rangeMs: Range | undefined) => void;
}

/** A lane for each status channel, raised while it is on. The first channel is at the top. */
export function StatusPlot({ status, rangeMs, onRange }: StatusPlotProps): ReactNode {
  const [fromMs, toMs] = rangeMs;
  const curves = status.map(({ name, initial, changesS }, index) => {
    const changesMs = changesS.map((timeS) => 1000 * timeS);
    const edgesMs = changesMs.filter((ms) => ms - EDGE_MS > fromMs && ms < toMs).flatMap((ms) => [ms - EDGE_MS, ms]);
    const x = [fromMs, ...edgesMs, toMs];
    const isOn = (atMs: number): boolean => initial !== (changesMs.filter((ms) => ms <= atMs).length % 2 === 1);
    return { label: name, x, y: x.map((ms) => status.length - 1 - index + (isOn(ms) ? ON_HEIGHT : 0)), computed: true };
  });
  return (
    <Plot
      curves={curves}
      xLabel="ms from inception"
      yLabel="Status"
      lanes={status.map(({ name }) => name).reverse()}
      range={rangeMs}
      yRange={[-0.2, status.length]}
      onRange={onRange}
      heightPx={AXIS_PX + LANE_PX * status.length}
    />
  );
}
