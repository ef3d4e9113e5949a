import { describe, expect, it } from 'vitest';
import { InputError, LimitError } from '#domain';
import { readFeederModel } from '../index.js';

const HEAD = 'New Circuit.t bus1=s basekv=11 r1=0.1 x1=1 r0=0.1 x0=1\n';
const CODE = 'New LineCode.c r1=0.2 x1=0.4 r0=0.5 x0=1.3 c1=10 c0=4 units=km\n';
const LINE = 'New Line.a bus1=s bus2=b linecode=c length=2 units=km\n';
const WIRE = 'New WireData.w rac=0.2 runits=km gmrac=0.7 gmrunits=cm\n';
const OMEGA = 2 * Math.PI * 60;

function read(script: string, files: Record<string, string> = {}) {
  const named = (name: string, text: string) => ({ name, bytes: Buffer.from(text) });
  return readFeederModel(named('m.dss', script), (path) =>
    Object.hasOwn(files, path) ? named(path, files[path]) : undefined,
  );
}
const withMore = (more: string) => read(HEAD + CODE + LINE + more);

describe('an OpenDSS script', () => {
  it('gives a line its phase matrices', () => {
    const { network, warnings } = withMore('');
    const [line] = network.lines;
    expect(warnings).toEqual([]);
    expect(line).toMatchObject({ bus1: 's', bus2: 'b', lengthM: 2000, phases: [0, 1, 2], closed: true });
    expect(line.resistanceOhm[0]).toEqual([0.6, 0.2, 0.2].map((ohm) => expect.closeTo(ohm, 9)));
    expect(line.inductanceH[1].map((h) => h * OMEGA)).toEqual([0.6, 1.4, 0.6].map((ohm) => expect.closeTo(ohm, 9)));
    expect(line.capacitanceF[2].map((f) => f * 1e9)).toEqual([-4, -4, 16].map((nf) => expect.closeTo(nf, 9)));
    expect(network.monitors).toEqual([{ name: 'head', bus: 's', element: { kind: 'line', name: 'a' } }]);
  });

  it.each(
    Object.entries({
      continued: 'New Line.a bus1=s\n~bus2=b\nMore linecode=c\nm length=2 units=km',
      commented:
        '/* x\nNew Line.z bus1=s bus2=z\n*/\nNew Line.a bus1=s bus2=b linecode=c length=2 units=km ! length=9\n// z',
      'with commas and tabs': 'New\tLine.a,\tbus1 = s, bus2 = b, linecode=c,length=2,units=km',
      positional: 'New Line.a s b c 2 units=km',
      abbreviated: 'new object=LINE.a bus1=S bus2=b linec=C len=2 un=KM',
      'in reverse Polish notation': 'New Line.a s b c length=(8 sqr 32 /) units=km',
      'in metres': 'New Line.a s b c 2000 units=m',
      "in its code's unit": 'New Line.a s b c 2',
      'edited later': 'New Line.a s b c 9 units=km\nNew LoadShape.x npts=1 mult=(file=none.txt)\nLine.a.length=2',
      'edited in a batch': 'New Line.a s b c 9 units=km\nBatchEdit Line..* length=2',
      'edited in a batch by a prefix': 'New Line.a s b c 9 units=km\nBatchEdit Line.a_* length=2',
      'with a variable': 'var @far=b\nNew Line.a s @far c 2 units=km',
      'opened and closed': `${LINE}Open Line.a 1\nClose Line.a 1\nSolve\nShow Voltages`,
      'with Windows line ends': `${LINE.trim()}\r\n\x1a`,
    }),
  )('reads the same line %s', (_, line) => {
    expect(read(HEAD + CODE + line).version).toBe(withMore('').version);
  });

  it.each([
    ['mi', 1609.344],
    ['kft', 304.8],
    ['ft', 0.3048],
    ['in', 0.0254],
    ['cm', 0.01],
  ])('converts a length in %s', (unit, metres) => {
    const [line] = withMore(`Edit Line.a length=100 units=${unit}`).network.lines;
    expect(line.lengthM).toBeCloseTo(100 * metres, 6);
    expect(line.resistanceOhm[0][0]).toBeCloseTo(0.03 * metres, 9);
  });

  it("keeps a line's own impedances in their unit when its length is edited in another", () => {
    const { lines } = withMore('New Line.x b e r1=0.3 r0=0.3 length=1 units=km\nLine.x.length=500 units=m').network;
    expect(lines[1].resistanceOhm[0][0]).toBeCloseTo(0.15, 9);
  });

  it('takes reactances to be for a base frequency that is set after the circuit', () => {
    const [line] = read(`${HEAD}Set BaseFrequency=50\n${CODE}${LINE}`).network.lines;
    expect(line.inductanceH[0][0] * 2 * Math.PI * 50).toBeCloseTo(1.4, 9);
  });

  it('gives a lateral on a three-phase code only the phase that it names', () => {
    const { network, warnings } = withMore('New Line.x b.2 e.2 phases=1 linecode=c length=1');
    expect(network.lines[1]).toMatchObject({ phases: [1], resistanceOhm: [[expect.closeTo(0.3, 9)]] });
    expect(warnings).toEqual([expect.stringMatching(/Line.x: its code has more conductors/)]);
  });

  it("keeps a load's power factor when its kW is edited", () => {
    const [{ conductanceS, susceptanceS }] = withMore('New Load.l bus1=b kw=100 kvar=50\nLoad.l.kw=300').network
      .shunts[0].legs;
    expect(susceptanceS / conductanceS).toBeCloseTo(-0.5, 9);
  });

  it("sets a regulator by its control's tap number", () => {
    const { network, warnings } = withMore(
      'New Transformer.r buses=[b e] kvs=[11 11]\nNew RegControl.r transformer=r winding=2 tapnum=8',
    );
    expect(network.transformers[0].windings.map(({ tap }) => tap)).toEqual([1, expect.closeTo(1.05, 9)]);
    expect(warnings).toEqual([]);
  });

  it('copies data, but no connection, with like', () => {
    const [first, second] = withMore('New Line.b bus1=b bus2=e like=a').network.lines;
    expect(second).toEqual({ ...first, name: 'b', bus1: 'b', bus2: 'e' });
  });

  it("orders a lateral's matrices by phase", () => {
    const { lines } = withMore(
      'New Line.l b.3.1 e.3.1 phases=2 rmatrix=[3|0.5 1] xmatrix=[1|0 1] length=1 units=km',
    ).network;
    expect(lines[1]).toMatchObject({
      phases: [0, 2],
      resistanceOhm: [
        [1, 0.5],
        [0.5, 3],
      ],
    });
  });

  it.each(['Open Line.x term=2', 'Disable Line.x', 'Line.x.enabled=no', 'New SwtControl.k Line.x action=open'])(
    'keeps a switch that is open by %s',
    (command) => {
      const { lines } = withMore(`New Line.x b e switch=y\n${command}`).network;
      expect(lines[1]).toMatchObject({ kind: 'switch', lengthM: 0, closed: false });
    },
  );

  it('gives three wires the positive-sequence reactance of the textbook', () => {
    const triangle =
      'New LineGeometry.g nconds=3 wires=[w w w] cond=1 x=-0.5 h=10 units=m cond=2 x=0.5 h=10 cond=3 x=0 h=10.866';
    const [line] = read(`${HEAD}${WIRE}${triangle}\nNew Line.a s b geometry=g length=1 units=km`).network.lines;
    expect((line.inductanceH[0][0] - line.inductanceH[0][1]) / (2e-4 * Math.log(1 / 0.007))).toBeCloseTo(1, 3);
    expect(line.earthReturnH / 1e-4).toBeCloseTo(1, 6);
  });

  it("keeps a transient's earth return inside a cable's screen", () => {
    const cable = 'New TSData.k rac=0.6 runits=km diam=9 radunits=mm ins=5 diains=21 diashield=22 tapelayer=0.1\n';
    const laid =
      'New LineGeometry.g nconds=1 nphases=1 cond=1 tscable=k h=-1\nNew Line.a s.1 b.1 geometry=g length=1 units=km';
    const [line] = read(HEAD + cable + laid).network.lines;
    expect(line.earthReturnH).toBeLessThan(1e-9);
    expect(line.capacitanceF[0][0] / ((2 * Math.PI * 8.854e-9 * 2.3) / Math.log(21 / 11))).toBeCloseTo(1, 6);
  });

  it('finds a path of another machine by its last parts, and says so', () => {
    const { network, warnings } = read(`${HEAD}${CODE}Redirect "C:\\Users\\me\\Feeder 7\\parts\\lines.dss"`, {
      'parts/lines.dss': LINE,
    });
    expect(network.lines).toHaveLength(1);
    expect(warnings).toEqual([expect.stringMatching(/m.dss:3.*parts\/lines.dss is read in its place/)]);
  });

  it.each([
    ['New Line.x b e r1=1 x1=1 length=2', /Line.x: no length unit/],
    ['New Line.x b e length=2 units=km', /Line.x: no impedance/],
    ['New IndMach012.m bus1=b kw=900', /IndMach012.m: this class is not modelled/],
    ['New Vsource.far bus1=b basekv=11', /Vsource.far: .*2000 MVA/],
    ['New Line.x b e c 900 units=m r1=0.0002', /Line.x: its reactance is over 5 ohm\/km/],
    ['New Line.x b b c 1', /Line.x: left out, as it starts and ends/],
    ['New Line.x s.1 b.2 phases=1 switch=y enabled=no', /Line.x: left out, as it is open/],
    ['Vsource.source.frequency=50', /Line.a: .* for 60 Hz, and scaled to 50 Hz/],
    ['Vsource.source.basefreq=50', /leaves the circuit at 60 Hz/],
    ['Line.a.colour=red', /no property "colour"/],
    ['Reconductor line1=a line2=a linecode=c', /reconductor is not carried out/],
    ['BatchEdit Line.(a+)+ length=1', /BatchEdit is carried out only/],
    ['New Load.lost bus1=elsewhere', /Bus elsewhere: not connected/],
    ['BusCoords none.csv', /cannot find the coordinates/],
  ])('warns of %s', (command, warning) => {
    expect(withMore(command).warnings).toEqual([expect.stringMatching(warning)]);
  });

  it.each([
    ['New Line.x b e linecode=acsr', /m.dss:4.*linecode="acsr" names an unknown line code/],
    ['New Line.x b e geometry=pole', /m.dss:4.*names an unknown line geometry/],
    ['Line.a.length=2,5', /m.dss:4/],
    ['Line.a.length=two', /m.dss:4.*not a number/],
    ['Line.a.units=yd', /m.dss:4.*not one of/],
    ['Line.a.rmatrix=[1 2]', /m.dss:4.*not a matrix for 3/],
    ['New Line.x b.1 e.2 phases=1 r1=1', /m.dss:4.*joins node 1/],
    ['Edit Line.none length=1', /m.dss:4.*not defined/],
    ['Redirect none.dss', /m.dss:4.*cannot find/],
    ['Frobnicate', /m.dss:4.*not an OpenDSS command/],
    ['New LineSpacing.p x=[0 1 2] h=[9 9 9]\nLine.a.spacing=p', /no wire or cable for conductor 1/],
    [`${WIRE}New LineSpacing.p x=[0 0 2] h=[9 9 9]\nLine.a.spacing=p wires=[w w w]`, /1 and 2 in the same place/],
  ])('refuses %s', (command, message) => {
    expect(() => withMore(command)).toThrow(InputError);
    expect(() => withMore(command)).toThrow(message);
  });

  it('names a Redirect cycle', () => {
    expect(() => read('Redirect a', { a: 'Redirect b', b: '\nCompile a' })).toThrow(/b:2.*m.dss -> a -> b -> a/);
  });

  it('stops files that multiply, and copies that double', () => {
    const fan = Object.fromEntries(
      [...Array(12).keys()].map((n) => [`f${n}`, n < 11 ? `Redirect f${n + 1}\n`.repeat(9) : '']),
    );
    expect(() => read('Redirect f0', fan)).toThrow(LimitError);
    expect(() => withMore('Edit Line.a like=a\n'.repeat(60))).toThrow(LimitError);
  });

  it('stops a long value that is named or copied over and over', () => {
    const long = `LineCode.c.ratings=[${'1 '.repeat(1e6)}]\n`;
    const many = (line: string) => Array.from({ length: 400 }, (_, n) => line.replace('#', `${n}`)).join('\n');
    expect(() => withMore(long + many('New Line.x# b e c'))).toThrow(LimitError);
    expect(() => withMore(long + many('New LineCode.x# like=c'))).toThrow(LimitError);
  });

  it('reaches no file when it is given as bytes alone', () => {
    const bytes = Buffer.from(`Redirect ${import.meta.filename}`);
    expect(() => readFeederModel({ name: 'upload.dss', bytes })).toThrow(/cannot find the file/);
  });
});
