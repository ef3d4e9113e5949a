import type { ReactNode } from 'react';
import type { EventDetail } from '#shared';

const BLANKS = ['Found on line, or at pole', 'Distance, from which bus', 'Cause', 'Crew and time'];

/** The foot of the printed crew sheet. */
export function CrewNotes({ event }: { event: EventDetail }): ReactNode {
  const comment = event.actions.findLast(({ action, text }) => text && action !== 'reopen');
  return (
    <section className="crew-notes">
      {comment && (
        <p className="last-comment">
          {comment.user}: {comment.text}
        </p>
      )}
      <div className="blanks">
        {BLANKS.map((label) => (
          <p key={label}>{label}</p>
        ))}
      </div>
      <p className="muted">
        This is an estimate, and says nothing of whether a line is dead. Event {event.id}, revision {event.revision}.
      </p>
    </section>
  );
}
