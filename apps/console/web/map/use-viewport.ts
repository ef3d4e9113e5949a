import { type DOMAttributes, type PointerEvent, useMemo, useRef, useState } from 'react';
import type { Size } from '../parts/use-size.js';
import type { Point } from './geometry.js';

const MAX_ZOOM = 500;
const KEY_STEP_PX = 60;
/** A press that moves less than this is a click. */
const CLICK_SLACK_PX = 5;
const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [1, 0],
  ArrowRight: [-1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

export interface Viewport {
  /** From the drawing to pixels. */
  project: (point: Point) => Point;
  isZoomed: boolean;
  zoomBy: (factor: number) => void;
  zoomTo: (centre: Point) => void;
  reset: () => void;
  handlers: DOMAttributes<SVGSVGElement>;
}

function boundsOf(points: readonly Point[]): { middle: Point; width: number; height: number } {
  const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)].map((values) => values.sort((a, b) => a - b));
  const [left, right, bottom, top] = [xs[0], xs[xs.length - 1], ys[0], ys[ys.length - 1]];
  return { middle: { x: (left + right) / 2, y: (bottom + top) / 2 }, width: right - left, height: top - bottom };
}

/** Fits a drawing to its box, and lets mouse, fingers and keys move and zoom it. */
export function useViewport(
  points: readonly Point[],
  size: Size,
  marginPx: number,
  onClick?: (at: Point) => void,
): Viewport {
  const bounds = useMemo(() => boundsOf(points), [points]);
  const [view, setView] = useState<{ centre: Point; zoom: number }>();
  const pointers = useRef(new Map<number, Point>());
  const movedPx = useRef(0);
  const { centre, zoom } = view ?? { centre: bounds.middle, zoom: 1 };
  const fit = Math.min((size.width - 3 * marginPx) / bounds.width, (size.height - 2 * marginPx) / bounds.height);
  const scale = zoom * (Number.isFinite(fit) && fit > 0 ? fit : 1);

  const project = ({ x, y }: Point): Point => ({
    x: size.width / 2 + (x - centre.x) * scale,
    y: size.height / 2 - (y - centre.y) * scale,
  });
  const under = (event: { clientX: number; clientY: number; currentTarget: Element }): Point => {
    const { left, top } = event.currentTarget.getBoundingClientRect();
    return {
      x: centre.x + (event.clientX - left - size.width / 2) / scale,
      y: centre.y - (event.clientY - top - size.height / 2) / scale,
    };
  };
  const zoomBy = (factor: number, about = centre): void => {
    const next = Math.min(MAX_ZOOM, zoom * factor);
    const kept = zoom / next;
    const moved = { x: about.x + (centre.x - about.x) * kept, y: about.y + (centre.y - about.y) * kept };
    setView(next > 1 ? { centre: moved, zoom: next } : undefined);
  };
  const panBy = (dxPx: number, dyPx: number): void =>
    setView((now) => now && { ...now, centre: { x: now.centre.x - dxPx / scale, y: now.centre.y + dyPx / scale } });
  const release = (event: PointerEvent): boolean => pointers.current.delete(event.pointerId);

  const handlers: Viewport['handlers'] = {
    onPointerDown(event) {
      if (pointers.current.size === 0) movedPx.current = 0;
      pointers.current.set(event.pointerId, { x: event.clientX, y: event.clientY });
      event.currentTarget.setPointerCapture(event.pointerId);
    },
    onPointerMove(event) {
      const last = pointers.current.get(event.pointerId);
      if (!last) return;
      const now = { x: event.clientX, y: event.clientY };
      const other = [...pointers.current.values()].find((pointer) => pointer !== last);
      const gap = (a: Point, b: Point): number => Math.hypot(a.x - b.x, a.y - b.y);
      pointers.current.set(event.pointerId, now);
      movedPx.current += gap(now, last);
      if (other) zoomBy(gap(now, other) / (gap(last, other) || 1), under(event));
      else panBy(now.x - last.x, now.y - last.y);
    },
    onPointerUp(event) {
      if (release(event) && movedPx.current < CLICK_SLACK_PX) onClick?.(under(event));
    },
    onPointerCancel: release,
    onDoubleClick: (event) => zoomBy(2, under(event)),
    onKeyDown(event) {
      const arrow = ARROWS[event.key];
      if (arrow && view) {
        event.preventDefault();
        panBy(arrow[0] * KEY_STEP_PX, arrow[1] * KEY_STEP_PX);
      } else if (event.key === '+' || event.key === '-') zoomBy(event.key === '+' ? 2 : 0.5);
    },
  };
  return {
    project,
    isZoomed: view !== undefined,
    zoomBy,
    zoomTo: (at) => setView({ centre: at, zoom: Math.max(zoom, 6) }),
    reset: () => setView(undefined),
    handlers,
  };
}
