import type { ReactNode } from 'react';
import type { EventDetail } from '#shared';
import { Panel } from '../parts/basics.js';
import { si } from '../parts/figures.js';
import { Plot } from '../plot/plot.js';

export function Spectrum({ event: { diagnostics } }: { event: EventDetail }): ReactNode {
  if (!diagnostics.spectrum) return undefined;
  const { frequencyHz: x, resistanceOhm, reactanceOhm, fittedResistanceOhm, fittedInductanceH } = diagnostics.spectrum;
  const curves = [
    { label: 'X measured', x, y: reactanceOhm, pen: 0, dots: true },
    { label: 'R measured', x, y: resistanceOhm, pen: 1, dots: true },
    { label: 'X fitted', x, y: x.map((hz) => 2 * Math.PI * hz * fittedInductanceH), pen: 0, computed: true },
    { label: 'R fitted', x, y: x.map(() => fittedResistanceOhm), pen: 1, computed: true },
  ];
  const note = `The answer to the injected pulse. Fitted: R = ${si(fittedResistanceOhm, 'Ω')}, L = ${si(fittedInductanceH, 'H')}.`;
  return (
    <Panel title="Impedance against frequency" note={note}>
      <Plot curves={curves} xLabel="Frequency (Hz)" yLabel="Impedance (Ω)" heightPx={280} />
    </Panel>
  );
}
