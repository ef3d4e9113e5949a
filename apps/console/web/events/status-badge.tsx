import type { ReactNode } from 'react';
import type { EventView } from '#shared';
import { Badge } from '../parts/basics.js';

export function StatusBadge({ event: { status, severity } }: { event: EventView }): ReactNode {
  const name = { critical: 'Critical', warning: 'Warning', info: 'Info' }[severity];
  switch (status) {
    case 'open':
      return (
        <Badge tone={severity} icon={severity} solid>
          {name}, new
        </Badge>
      );
    case 'acknowledged':
      return (
        <Badge tone={severity} icon="check">
          {name}, acknowledged
        </Badge>
      );
    case 'closed':
      return <Badge icon="closed">Closed</Badge>;
    case 'logged':
      return <Badge icon="dash">Logged</Badge>;
  }
}
