import { expect, it, vi } from 'vitest';
import type { DetectorInput, DetectorOutput } from '#detection';
import { InputError } from '#domain';
import { findingsIn } from './findings.js';

it('sets failed inputs aside, and restarts a feeder at once only when the detector itself failed', () => {
  const inputs = ['good', 'unusable', 'broken', 'later'].map((feederId) => ({ feederId }) as DetectorInput);
  const errors: Record<string, Error> = { unusable: new InputError('no channels'), broken: new TypeError('a bug') };
  const calls: string[] = [];
  const detector = {
    push({ feederId }: DetectorInput, publishedMs: number, nowMs: number) {
      calls.push(`${feederId} ${publishedMs} ${nowMs}`);
      if (errors[feederId]) throw errors[feederId];
      return [{ kind: 'health', health: { feederId } } as DetectorOutput];
    },
    forget: (feederId: string) => void calls.push(`forget ${feederId}`),
  };
  const logger = { error: vi.fn<() => void>() };

  expect(findingsIn(inputs, detector, (index) => 100 + index, 500, logger)).toMatchObject({
    outputs: [{ health: { feederId: 'good' } }, { health: { feederId: 'later' } }],
    refusals: [
      { input: inputs[1], error: errors.unusable },
      { input: inputs[2], error: errors.broken },
    ],
  });
  expect(calls).toEqual(['good 100 500', 'unusable 101 500', 'broken 102 500', 'forget broken', 'later 103 500']);
  expect(logger.error.mock.calls).toEqual([[{ err: errors.broken, feeder: 'broken' }, expect.any(String)]]);
});
