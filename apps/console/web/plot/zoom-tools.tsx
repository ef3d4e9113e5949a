import type { ReactNode } from 'react';
import { IconButton } from '../parts/icon.js';
import type { Range } from './plot.js';

/** What dragging across a plot does, for keys and fingers. */
export function ZoomTools({
  range,
  onRange,
}: {
  range: Range;
  onRange: (range: Range | undefined) => void;
}): ReactNode {
  const [from, to] = range;
  const move = (fromShare: number, toShare: number) => () =>
    onRange([from + fromShare * (to - from), from + toShare * (to - from)]);
  return (
    <span className="row joined">
      <IconButton icon="left" label="Earlier" onClick={move(-0.25, 0.75)} />
      <IconButton icon="right" label="Later" onClick={move(0.25, 1.25)} />
      <IconButton icon="plus" label="Zoom in" onClick={move(0.25, 0.75)} />
      <IconButton icon="minus" label="Zoom out" onClick={move(-0.5, 1.5)} />
      <IconButton icon="fit" label="Reset the zoom" onClick={() => onRange(undefined)} />
    </span>
  );
}
