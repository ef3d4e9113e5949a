import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { TYPICAL_PRIORS } from '#domain';
import { startEmbedded } from '../../../test/support/embedded.js';
import { MODEL } from '../../../test/support/known-faults.js';
import { trend } from '../../../test/support/messages.js';
import { until } from '../../../test/support/processes.js';
import { Fleet, Health } from './index.js';

describe('a service', () => {
  it('is unready while something is away, and unhealthy only when a restart is needed', async () => {
    const { url, app } = await startEmbedded([], MODEL);
    const statuses = () =>
      Promise.all(['healthz', 'readyz'].map(async (probe) => (await fetch(`${url}/${probe}`)).status));
    expect(await statuses()).toEqual([200, 200]);
    app.get(Health).addReadinessCheck('store', () => 'it is away');
    expect(await statuses()).toEqual([200, 503]);
    expect(await (await fetch(`${url}/readyz`)).json()).toEqual({
      status: 'failing',
      problems: { store: 'it is away' },
    });
    app.get(Health).fail('bus', 'a consumer crashed');
    expect(await statuses()).toEqual([503, 503]);
  });

  it('counts messages and dead letters', async () => {
    const { url, bus } = await startEmbedded([], MODEL);
    await bus.subscribe({
      topic: 'trends',
      group: 'picky',
      handle: async ([first], delivery) => delivery.reject(first, 'no'),
    });
    await bus.publish('trends', [trend(), trend()]);
    await bus.settled();
    expect((await (await fetch(`${url}/metrics`)).text()).split('\n')).toEqual(
      expect.arrayContaining([
        'faultline_messages_handled_total{topic="trends",group="picky"} 2',
        'faultline_consumer_lag_messages{topic="trends",group="picky"} 0',
        'faultline_dead_letters_total{topic="trends"} 1',
      ]),
    );
  });

  it('says that its port is taken', async () => {
    const port = Number(new URL((await startEmbedded([], MODEL)).url).port);
    await expect(startEmbedded([], MODEL, { http: { port } })).rejects.toThrow(`port ${port} is in use`);
  });
});

describe('the fleet', () => {
  const north = (settings: object) => ({ feeders: [{ id: 'north', model: '', ...settings }] });

  it("puts a feeder's priors over the fleet's, and those over the defaults", async () => {
    const { app } = await startEmbedded([], MODEL, {
      priors: { length: 0.1, load: 0.5 },
      ...north({ priors: { load: 0 } }),
    });
    expect(app.get(Fleet).get('north').priors).toEqual({ ...TYPICAL_PRIORS, length: 0.1, load: 0 });
  });

  it('refuses a monitor that the model lacks, and a model with an unknown line code', async () => {
    await expect(startEmbedded([], MODEL, north({ monitors: [{ id: 'MID' }] }))).rejects.toThrow(
      'feeder north: monitor "MID" is not in the model, which has SUB, END',
    );
    await expect(startEmbedded([], MODEL.replace('linecode=ohl', 'linecode=hol'))).rejects.toThrow(
      /feeder\.dss.*4.*hol/,
    );
  });

  it('takes up a changed model by itself, and keeps it when the next is bad', async () => {
    const { app, modelFile } = await startEmbedded([], MODEL);
    const fleet = app.get(Fleet);
    const lengthM = () => fleet.get('north').network.lines[0].lengthM;
    writeFileSync(modelFile, MODEL.replace('length=8', 'length=9'));
    await until('the reload', () => lengthM() === 9000);
    writeFileSync(modelFile, MODEL.replace('linecode=ohl', 'linecode=hol'));
    await fleet.reload();
    expect(lengthM()).toBe(9000);
  });
});
