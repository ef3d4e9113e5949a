import { describe, expect, it } from 'vitest';
import { seededRandom } from '#numerics';
import { disturbancesIn, secondsOf } from '../../../../test/support/detections.js';
import { recordScene } from '../../../../test/support/small-feeder.js';

/** Adds to phase B a current that flows only while its voltage is beyond a level, from 0.2 s on. */
function withThresholdLoad(ohmAt: (halfCycle: number) => number, levelAt: (halfCycle: number) => number) {
  const { head } = recordScene({ seconds: 3, frequencyHz: 50.1, harmonics: 0.01, noise: 0.001 });
  const volts = head.channels.VB!;
  for (let n = 1280, halfCycle = 0; n < volts.length; n++) {
    if (volts[n] * volts[n - 1] < 0) halfCycle++;
    const beyond = Math.max(0, Math.abs(volts[n]) - levelAt(halfCycle));
    head.channels.IB![n] += (Math.sign(volts[n]) * beyond) / ohmAt(halfCycle);
  }
  return head;
}

describe('arcing below the load current', () => {
  const random = seededRandom(4);
  const levels = Array.from(
    { length: 400 },
    (_, halfCycle) => random.uniform(0.9, 1.1) * (halfCycle % 2 ? 4000 : 5000),
  );

  it.each([250, 1000])('is a high-impedance fault at %d ohm', (ohm) => {
    const found = disturbancesIn(
      withThresholdLoad(
        () => ohm,
        (n) => levels[n],
      ),
    );
    expect(found).toMatchObject([{ nature: 'fault', type: 'BG', highImpedance: true, selfClearing: false }]);
    expect(found[0].segments).toHaveLength(1);
    expect(secondsOf(found[0].inceptionNs)).toBeCloseTo(0.2, 2);
  });

  it('is found when it builds up over seconds', () => {
    const found = disturbancesIn(
      withThresholdLoad(
        (n) => 600 * Math.max(1, 200 / (n + 1)),
        (n) => levels[n],
      ),
    );
    expect(found).toMatchObject([{ nature: 'fault', type: 'BG', highImpedance: true }]);
  });

  it('is not a rectifier, which repeats itself', () => {
    const found = disturbancesIn(
      withThresholdLoad(
        () => 300,
        () => 10_000,
      ),
    );
    expect(found.map(({ nature }) => nature)).toEqual(['load']);
  });
});
