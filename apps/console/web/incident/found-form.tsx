import { type ReactNode, useState } from 'react';
import type { Place } from '#domain';
import { useUnits } from '../data/preferences.js';
import { useCommand } from '../data/use-command.js';
import type { Geometry } from '../map/geometry.js';
import { Choice, Failure } from '../parts/basics.js';
import { act } from './act.js';

interface FoundFormProps {
  eventId: string;
  geometry: Geometry;
  place: Place;
  onChange: (place: Place | undefined) => void;
}

/** Where the crew found it: picked on the drawing, or typed as a distance from either end of a line. */
export function FoundForm({ eventId, geometry, place, onChange }: FoundFormProps): ReactNode {
  const { short } = useUnits();
  const { busy, error, run } = useCommand();
  const [end, setEnd] = useState('bus1');
  const [typed, setTyped] = useState<{ text: string; offsetM: number }>();
  const line = geometry.line(place.line);
  const lengthM = line?.lengthM ?? 0;
  const fromEnd = (metres: number, from = end): number => (from === 'bus1' ? metres : lengthM - metres);
  const shown = typed?.offsetM === place.offsetM ? typed.text : (fromEnd(place.offsetM) / short.metres).toFixed(1);
  // The figure stays as typed when its end is changed, since it is what the crew said.
  const enter = (text: string, from: string): void => {
    const offsetM = fromEnd(Number(text) * short.metres, from);
    setEnd(from);
    setTyped({ text, offsetM });
    onChange({ ...place, offsetM });
  };
  const save = async (): Promise<void> => {
    await act(eventId, { action: 'confirm', place: { ...place, offsetM: Math.max(0, place.offsetM) } });
    onChange(undefined);
  };
  return (
    <form
      className="stack tight found-form"
      onSubmit={(event) => {
        event.preventDefault();
        run(save);
      }}
    >
      <p className="muted">Pick the place on the drawing, or type it.</p>
      <label>
        Line
        <input
          list="lines"
          required
          autoFocus
          value={place.line}
          onChange={(event) => onChange({ ...place, line: event.target.value })}
        />
      </label>
      <datalist id="lines">
        {geometry.drawing.lines.flatMap(({ name, kind, bus1, bus2 }) =>
          kind === 'line' ? <option key={name} value={name} label={`${bus1} to ${bus2}`} /> : [],
        )}
      </datalist>
      {line && (
        <div className="row">
          <input
            aria-label={`Distance in ${short.label}`}
            type="number"
            required
            step="any"
            min={0}
            max={(lengthM / short.metres).toFixed(1)}
            value={shown}
            onChange={(event) => enter(event.target.value, end)}
          />
          {short.label} from
          <Choice
            label="Measured from"
            value={end}
            options={[
              ['bus1', `bus ${line.bus1}`],
              ['bus2', `bus ${line.bus2}`],
            ]}
            onChange={(from) => enter(shown, from)}
          />
        </div>
      )}
      <Failure error={error} />
      <div className="row">
        <button className="primary" disabled={busy || !line}>
          Confirm this place
        </button>
        <button type="button" onClick={() => onChange(undefined)}>
          Cancel
        </button>
      </div>
    </form>
  );
}
