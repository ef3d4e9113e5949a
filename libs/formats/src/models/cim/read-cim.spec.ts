import { describe, expect, it } from 'vitest';
import { faultLevelsOf, solveSteadyState } from '#network';
import { arg } from '#numerics';
import { readFiles, sampleModel, zipOf } from '../../../../../test/support/model-files.js';

const EQ = sampleModel('cgmes-eq.xml');
const steadyState = (dependsOn: string) => `<rdf:RDF>
  <md:FullModel rdf:about="urn:uuid:ssh"><md:Model.DependentOn rdf:resource="urn:uuid:${dependsOn}"/></md:FullModel>
  <cim:ConformLoad rdf:about="#_load"><cim:EnergyConsumer.p>2</cim:EnergyConsumer.p></cim:ConformLoad>
  <cim:RatioTapChanger rdf:about="#_tap"><cim:TapChanger.step>12</cim:TapChanger.step></cim:RatioTapChanger>
</rdf:RDF>`;

describe('a CGMES model', () => {
  it('draws the fault currents of its sequence networks', async () => {
    const { network } = await readFiles({ 'eq.xml': EQ });
    const volts = 20e3 / Math.sqrt(3);
    const x1 = ((1.1 * 110e3) / Math.sqrt(3) / 11e3) * (20 / 110) ** 2 + 1 + 2;
    const { amps } = faultLevelsOf(network).find(({ bus }) => bus === 'end')!;
    expect(amps.ABC! / (volts / Math.hypot(1, x1))).toBeCloseTo(1, 4);
    expect(amps.AG! / ((3 * volts) / Math.hypot(2 + 2 + 30, 2 * x1 + 1 + 7))).toBeCloseTo(1, 4);
    expect((arg(solveSteadyState(network).voltages('bar')[0]) * 180) / Math.PI).toBeCloseTo(-150, 3);
    expect(network).toMatchObject({ frequencyHz: 50, geographic: true, devices: [{ name: 'Q1' }] });
    expect(network.lines[0]).toMatchObject({ name: 'Nord & Ost', lengthM: 5000 });
  });

  it('takes the profiles that belong to it, beside it or zipped one by one', async () => {
    const beside = await readFiles({ 'm.xml': EQ, 'ssh.xml': steadyState('eq') });
    expect(beside.network.transformers[0].windings[0].tap).toBeCloseTo(1.03);
    expect(beside.network.shunts[0].legs[0]).toMatchObject({
      to: 1,
      conductanceS: expect.closeTo(2e6 / 3 / 20e3 ** 2, 9),
    });
    const zipped = zipOf({ 'ssh.zip': zipOf({ 'ssh.xml': steadyState('eq') }), 'eq.zip': zipOf({ 'eq.xml': EQ }) });
    expect((await readFiles({ 'm.zip': zipped })).network.transformers).toEqual(beside.network.transformers);
    const stranger = await readFiles({ 'm.xml': EQ, 'ssh.xml': steadyState('another') });
    expect(stranger.network.transformers[0].windings[0].tap).toBe(1);
  });

  it('estimates a missing length, and says so first', async () => {
    const { network, warnings } = await readFiles({ 'eq.xml': EQ.replace(/<cim:Conductor.length>.*?length>/, '') });
    expect(network.lines[0].lengthM).toBeCloseTo(5263, 0);
    expect(warnings[0]).toMatch(/no length/);
  });

  it('takes the unit of its lengths from the settings', async () => {
    const { network } = await readFiles({ 'eq.xml': EQ, 'eq.settings.json': '{"lengthUnit": "kft"}' });
    expect(network.lines[0].lengthM).toBeCloseTo(1524);
  });

  it.each([
    ['a DOCTYPE', EQ.replace('<rdf:RDF', '<!DOCTYPE r [<!ENTITY e "text">]><rdf:RDF'), /line 2: a DOCTYPE is not read/],
    ['an entity', EQ.replace('&amp;', '&e;'), /line \d+: not readable as XML.*entity/],
    ['deep nesting', EQ.replace('</rdf:RDF>', '<a>'.repeat(40)), /nested more than 32/],
    ['a cut-off end', EQ.slice(0, 3000), /not readable as XML/],
    ['no topology', EQ.replaceAll('Terminal.ConnectivityNode', 'Terminal.other'), /topology profile/],
    ['no equipment', steadyState('eq'), /equipment profile/],
  ])('is refused with %s', async (_, text, message) => {
    await expect(readFiles({ 'eq.xml': text })).rejects.toThrow(message);
  });
});
