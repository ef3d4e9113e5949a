import type { ReactNode } from 'react';
import type { Place } from '#domain';
import { IconButton } from '../parts/icon.js';
import { useSize } from '../parts/use-size.js';
import type { DrawnLine, Geometry, Point } from './geometry.js';
import { type Label, placeLabels } from './labels.js';
import { MapKey, MarkSymbol } from './map-key.js';
import type { Mark } from './marks.js';
import { useViewport } from './use-viewport.js';

/** Beyond this, dots on the buses would hide the lines. */
const MAX_DOTTED_BUSES = 200;

export type Project = (point: Point) => Point;

interface FeederMapProps {
  geometry: Geometry;
  marks: Mark[];
  /** For those who cannot see it. */
  description: string;
  /** A still picture with few labels, for a card. */
  small?: boolean;
  onPick?: (place: Place) => void;
  /** Drawn over the lines and under the marks. */
  overlay?: (project: Project) => ReactNode;
}

const styleOf = ({ closed, phases }: DrawnLine): string =>
  !closed ? 'open' : phases.length === 3 ? 'trunk' : 'lateral';

export function pathOf(pieces: readonly [Point, Point][], project: Project): string {
  const text = ({ x, y }: Point): string => `${x.toFixed(1)} ${y.toFixed(1)}`;
  return pieces.map(([from, to]) => `M${text(project(from))}L${text(project(to))}`).join('');
}

function labelsOf(geometry: Geometry, marks: Mark[], buses: string[], project: Project): Label[] {
  const at = (bus: string): Point => project(geometry.buses.get(bus)!);
  const flanking = marks.flatMap(({ place, role }) => {
    const line = role === 'location' ? geometry.line(place.line) : undefined;
    return line ? [line.bus1, line.bus2] : [];
  });
  // Forks and ends first: they are what a crew finds its way by.
  const others = buses.filter((bus) => !flanking.includes(bus));
  others.sort((a, b) => Number(geometry.degree(a) === 2) - Number(geometry.degree(b) === 2));
  return [
    ...marks.flatMap(({ place, label: text, role, tone = '' }) => {
      const point = geometry.pointAt(place);
      const [fontPx, gapPx] = role === 'location' ? [14, 20] : [12, 11];
      return point && text ? [{ text, at: project(point), className: `${role} ${tone}`, fontPx, gapPx }] : [];
    }),
    ...flanking.map((bus) => ({ text: bus, at: at(bus), className: 'flanking', fontPx: 13, gapPx: 10 })),
    ...geometry.drawing.monitors
      .filter(({ bus }) => geometry.buses.has(bus))
      .map(({ id, bus }) => ({ text: id, at: at(bus), className: 'monitor', fontPx: 11, gapPx: 10 })),
    ...others.map((bus) => ({ text: bus, at: at(bus), className: 'bus', fontPx: 11, gapPx: 5 })),
  ];
}

/** A feeder with places marked on it. */
export function FeederMap({ geometry, marks, description, small, onPick, overlay }: FeederMapProps): ReactNode {
  const { drawing } = geometry;
  const [box, size] = useSize();
  const pick = (point: Point): void => {
    const place = geometry.nearest(point);
    if (place) onPick?.(place);
  };
  const { project, isZoomed, zoomBy, zoomTo, reset, handlers } = useViewport(
    drawing.buses,
    size,
    small ? 18 : 38,
    pick,
  );
  const isInView = ({ x, y }: Point): boolean => x >= 0 && y >= 0 && x <= size.width && y <= size.height;
  const inView = small ? [] : drawing.buses.filter((bus) => isInView(project(bus)));
  const located = marks.flatMap((mark) => {
    const point = geometry.pointAt(mark.place);
    return point ? [{ ...mark, point, at: project(point) }] : [];
  });
  const main = located.find(({ role }) => role === 'location');
  const symbolsAt = (buses: string[], className: 'source' | 'monitor'): ReactNode =>
    [...new Set(buses)].map((name) => {
      const bus = geometry.buses.get(name);
      return bus && <MarkSymbol key={name} role={className} at={project(bus)} />;
    });
  const wires = drawing.lines.map((line) => geometry.ends(line).map(project) as [Point, Point]);
  const named = inView.filter(({ name }) => inView.length <= MAX_DOTTED_BUSES || geometry.degree(name) > 3);
  const labels = placeLabels(
    labelsOf(
      geometry,
      small ? marks.map((mark) => ({ ...mark, label: undefined })) : marks,
      named.map(({ name }) => name),
      project,
    ),
    [
      ...located.map(({ at }) => at),
      ...drawing.monitors.flatMap(({ bus }) => geometry.buses.get(bus) ?? []).map(project),
    ],
    wires.filter((ends) => ends.some(isInView)),
    size,
  );

  return (
    <figure className={`map${small ? ' small' : ''}${isZoomed ? ' zoomed' : ''}${onPick ? ' picking' : ''}`}>
      <div className="canvas" ref={box}>
        <svg
          viewBox={`0 0 ${size.width} ${size.height}`}
          role="img"
          aria-label={description}
          {...(!small && { tabIndex: 0, ...handlers })}
        >
          {['lateral', 'trunk', 'open'].map((style) => {
            const pieces = drawing.lines.filter((line) => styleOf(line) === style).map((line) => geometry.ends(line));
            return <path key={style} className={`wire ${style}`} d={pathOf(pieces, project)} />;
          })}
          {main && <path className="wire route" d={pathOf(geometry.stretch(main.place, Infinity, 0), project)} />}
          {overlay?.(project)}
          {inView.length <= MAX_DOTTED_BUSES && (
            <path
              className="dots"
              d={pathOf(
                inView.map((bus) => [bus, bus]),
                project,
              )}
            />
          )}
          {symbolsAt(drawing.sources, 'source')}
          {symbolsAt(
            drawing.monitors.map(({ bus }) => bus),
            'monitor',
          )}
          {located.toReversed().map(({ role, tone = '', place, spanM, at }, index) => (
            <g key={index} className={tone}>
              {spanM && <path className={`interval ${role}`} d={pathOf(geometry.stretch(place, ...spanM), project)} />}
              <MarkSymbol role={role} at={at} />
            </g>
          ))}
          {labels.map(({ text, at, className, fontPx }, index) => (
            <text key={index} className={`label ${className}`} x={at.x} y={at.y} fontSize={fontPx}>
              {text}
            </text>
          ))}
        </svg>
        {!small && (
          <div className="map-tools">
            <IconButton icon="plus" label="Zoom in" onClick={() => zoomBy(2)} />
            <IconButton icon="minus" label="Zoom out" onClick={() => zoomBy(0.5)} />
            {main && <IconButton icon="target" label="Zoom to the fault" onClick={() => zoomTo(main.point)} />}
            <IconButton icon="fit" label="Show the whole feeder" onClick={reset} />
          </div>
        )}
      </div>
      {!small && <MapKey marks={located} layout={drawing.layout} />}
    </figure>
  );
}
