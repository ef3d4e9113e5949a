import { expect, it } from 'vitest';
import { TIME_SERIES } from '#runtime';
import type { TimeSeriesStore } from '#storage';
import { CHROMIUM, useBrowser } from '../support/browser.js';
import { startConsole } from '../support/console.js';
import { describeWith } from '../support/requirement.js';
import { demoNetwork, mislocatedFaults, steppedTrend, TOWN, worseningJoint } from '../support/strikes.js';

describeWith([CHROMIUM], 'weak spots and calibration in a browser', () => {
  const visit = useBrowser();

  it('leads an engineer from the ranked list to a repair, a flagged trend and a corrected model', async () => {
    const town = await demoNetwork('town');
    const service = await startConsole({ feeders: TOWN.feeders }, { model: TOWN.model });
    await service.app.get<TimeSeriesStore>(TIME_SERIES).writeTrends(steppedTrend());
    const faults = mislocatedFaults(town, 4);
    await service.report(...faults.map(({ record }) => record));
    for (const { record, site } of faults) {
      for (const body of [{ action: 'confirm', place: site }, { action: 'close' }]) {
        await service.api(`events/${record.event.id}/actions`, { body });
      }
    }

    const page = await visit(`${service.url}/#/spots`);
    const click = (role: 'link' | 'button', name: string | RegExp) => page.getByRole(role, { name }).first().click();
    await page.getByText('No place has struck more than once.').waitFor();
    await service.report(...worseningJoint(town));
    await page.getByText('Sped up beyond chance').waitFor();
    await click('link', '5.00 km on School_Park');
    await page.getByRole('img', { name: 'Strikes against time' }).locator('canvas').waitFor();
    await page.getByText('5.00 km · over 99 %').waitFor();
    await click('button', 'Mark as repaired');
    await page.getByText('Marked as repaired').waitFor();

    await click('link', 'Town');
    await page.getByText('resistance stepped up from 0.9 to 1.2').waitFor();
    await page.getByRole('button', { name: 'Show', exact: true }).click();
    await page.getByRole('img', { name: 'Resistance (Ω) against time' }).locator('canvas').waitFor();
    expect(await page.locator('.map .heat.level-3').getAttribute('d')).toMatch(/^M[^M]+$/);

    await click('link', 'Accuracy and calibration');
    // One interval takes in a rival branch, and so reaches its fault.
    await page.getByText('1 of 4 lay within').waitFor();
    const log = Buffer.from('time,line,offset (m)\n2001-01-01 00:00,Clinic_Harbour,5');
    await page
      .getByLabel("Crews' log", { exact: true })
      .setInputFiles({ name: 'found.csv', mimeType: 'text/csv', buffer: log });
    await page.getByText('no fault is within 10 minutes').waitFor();
    await click('button', 'Work out a correction');
    await page.getByText(/Proposed: impedance \+[45]\.\d %/).waitFor();
    await click('button', 'Put it in force');
    await page.getByRole('button', { name: 'Restore version 0' }).waitFor();
    const [answer] = await Promise.all([
      page.waitForResponse('**/relocations'),
      click('button', 'Locate stored faults again'),
    ]);
    expect(answer.status()).toBe(202);
  });
});
