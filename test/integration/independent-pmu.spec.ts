import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { probePmu } from '#apps/gateway';
import { ROOT } from '../support/cache.js';
import { startGateway } from '../support/gateway.js';
import { Child, freePorts, until } from '../support/processes.js';
import { PYTHON, pythonPath } from '../support/python.js';
import { describeWith } from '../support/requirement.js';

function startPmu(port: number, volts: number): Child {
  const pmu = new Child(pythonPath(), [join(ROOT, 'test/support/independent_pmu.py'), `${port}`, `${volts}`]);
  onTestFinished(async () => expect(await pmu.exit('SIGTERM')).toBe(0));
  return pmu;
}

describeWith([PYTHON], "PyPI's synchrophasor as a live PMU", () => {
  it('is waited for, streams, and is taken up again after its restart', async () => {
    const [port] = await freePorts(1);
    const settings = { address: `tcp://127.0.0.1:${port}`, idCode: 7 };
    const gateway = await startGateway({ gateway: { pmus: [{ ...settings, feeder: 'north' }] } });
    expect(await gateway.firstProblem()).toContain('ECONNREFUSED');
    const framesAt = (volts: number) => gateway.samples.filter(({ phasors }) => phasors.VA.re === volts);

    const first = startPmu(port, 7200);
    await first.until('ten frames', () => framesAt(7200).length >= 10);
    expect(framesAt(7200)[0]).toMatchObject({
      monitorId: 'head',
      frequencyHz: 60.025,
      synchronised: true,
      phasors: { IB: { re: expect.closeTo(-25, 2), im: expect.closeTo(-43.3, 2) } },
    });
    expect(await gateway.problems()).toEqual([]);

    await first.exit('SIGTERM');
    await until('the loss to show', async () => (await gateway.problems()).length > 0);
    await startPmu(port, 7100).until('ten more frames', () => framesAt(7100).length >= 10);
    expect(await gateway.problems()).toEqual([]);

    const probed = await probePmu({ ...settings, configuration: 'cfg2', silenceS: 20 });
    expect(probed.pmus).toMatchObject([{ station: 'MILL 12KV', nominalHz: 60, framesPerS: 30 }]);
  });
});
