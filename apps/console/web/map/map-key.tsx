import type { ReactNode } from 'react';
import type { Drawing } from '#shared';
import type { Point } from './geometry.js';
import type { Mark } from './marks.js';

// Each has its own shape, so that none is told by colour alone.
const SYMBOLS = {
  location: (
    <>
      <circle r="11" />
      <path d="M1.5-7-4.5 1h4l-1 6 6-8h-4z" />
    </>
  ),
  alternative: <circle r="6" />,
  past: <circle r="4" />,
  confirmed: <path d="M0-9 9 0 0 9-9 0z" />,
  source: <rect x="-8" y="-8" width="16" height="16" rx="2" />,
  monitor: <path d="M0-6.5 6.5 5h-13z" />,
};

type Role = keyof typeof SYMBOLS;

const NAMES: Record<Role, string> = {
  location: 'Best place',
  alternative: 'Other possible place',
  past: 'Earlier fault',
  confirmed: 'Found by the crew',
  source: 'Source',
  monitor: 'Monitor',
};

const LAYOUTS: Record<Drawing['layout'], string> = {
  geographic: 'North is up',
  coordinates: "From the model's coordinates",
  automatic: 'Schematic, not to scale',
};

export function MarkSymbol({ role, at }: { role: Role; at: Point }): ReactNode {
  return (
    <g className={`symbol ${role}`} transform={`translate(${at.x} ${at.y})`}>
      {SYMBOLS[role]}
    </g>
  );
}

export function MapKey({ marks, layout }: { marks: Mark[]; layout: Drawing['layout'] }): ReactNode {
  const tones = new Map<Role, string | undefined>(marks.map(({ role, tone }) => [role, tone]));
  const entry = (name: string, tone: string | undefined, picture: ReactNode): ReactNode => (
    <span key={name}>
      <svg viewBox="-13 -13 26 26" className={tone} aria-hidden="true">
        {picture}
      </svg>
      {name}
    </span>
  );
  const spanned = marks.find(({ spanM }) => spanM);
  return (
    <figcaption>
      {[...tones.keys(), 'source' as const, 'monitor' as const].map((role) =>
        entry(NAMES[role], tones.get(role), <MarkSymbol role={role} at={{ x: 0, y: 0 }} />),
      )}
      {spanned && entry('95 % interval', spanned.tone, <path className="interval" d="M-6 0H6" />)}
      <span className="layout">{LAYOUTS[layout]}</span>
    </figcaption>
  );
}
