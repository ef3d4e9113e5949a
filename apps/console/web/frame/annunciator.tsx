import { type ReactNode, useEffect, useState } from 'react';
import { type EventView, whatHappened } from '#shared';
import { lastChange } from '../data/live.js';
import { preferences } from '../data/preferences.js';

let audio: AudioContext | undefined;

export function chime(): void {
  audio ??= new AudioContext();
  void audio.resume();
  const tone = new OscillatorNode(audio, { frequency: 880 });
  const volume = new GainNode(audio, { gain: 0.2 });
  tone.frequency.setValueAtTime(660, audio.currentTime + 0.2);
  volume.gain.setTargetAtTime(0, audio.currentTime + 0.3, 0.08);
  tone.connect(volume).connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + 0.8);
}

/** Says each new incident to a screen reader, and sounds it for those who have asked. */
export function Annunciator(): ReactNode {
  const [incident, setIncident] = useState<EventView>();
  const id = incident?.id;

  useEffect(
    () =>
      lastChange.subscribe(() => {
        const change = lastChange.get();
        const event = change?.subject === 'event' ? (change.data as EventView) : undefined;
        if (event?.status === 'open') setIncident(event);
      }),
    [],
  );

  useEffect(() => {
    if (id !== undefined && preferences.get().sound) chime();
  }, [id]);

  return (
    <p className="unseen" aria-live="assertive">
      {incident && `${incident.feederName}: ${whatHappened(incident)}`}
    </p>
  );
}
