import { describe, it } from 'vitest';
import { expectMarbles, itPassesErrorsAndLetsGo } from '../../../../test/support/marbles.js';
import { followIncident } from './follow-incident.js';

const follow = () => followIncident({ step: (quiet) => (quiet ? 'q' : 's') as never, conclude: () => 'c' as never });
const values = {
  a: { index: 1, quiet: false },
  b: { index: 2, quiet: true },
  l: { index: 3, quiet: true, last: true },
};

describe('followIncident', () => {
  it('takes each step, concludes at a last one, and completes', () => {
    expectMarbles(follow(), { values, source: 'alb|', expected: 'scq|' });
  });

  itPassesErrorsAndLetsGo(follow, values.a);
});
