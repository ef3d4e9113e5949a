import { seededRandom } from '#numerics';

const TRUNK_SECTIONS = 14;
const LEAST_BUSES = 110;

/**
 * A 12.47 kV feeder as an OpenDSS script: a trunk with a regulator, a switched bank and a solar farm, and laterals of
 * one and three phases that branch again. Each lateral that leaves the trunk is named `tap...`.
 */
export function bushyFeeder(seed: number): string {
  const random = seededRandom(seed);
  const script = [
    'New Circuit.bushy bus1=b0 basekv=12.47 pu=1.03 R1=0.12 X1=1.1 R0=0.12 X0=1',
    'New LineCode.trunk nphases=3 units=km R1=0.19 X1=0.39 R0=0.48 X0=1.21 C1=9.5 C0=4.6',
    'New LineCode.three nphases=3 units=km R1=0.55 X1=0.45 R0=0.9 X0=1.45 C1=8.5 C0=4.3',
    'New LineCode.one nphases=1 units=km rmatrix=[0.83] xmatrix=[0.84] cmatrix=[6.5]',
  ];
  const buses: { name: string; nodes: string; onTrunk: boolean }[] = [];
  const extend = (line: string, from: string, nodes: string, code: string, km: number) => {
    const name = `b${buses.length + 1}`;
    const ends = `bus1=${from}${nodes} bus2=${name}${nodes} phases=${nodes ? 1 : 3}`;
    const load = nodes ? `phases=1 kV=7.2 kW=${random.uniform(10, 40)}` : `kV=12.47 kW=${random.uniform(20, 110)}`;
    script.push(
      `New Line.${line}${name} ${ends} linecode=${code} length=${km} units=km`,
      `New Load.${name} bus1=${name}${nodes} ${load} pf=0.92`,
    );
    buses.push({ name, nodes, onTrunk: code === 'trunk' });
  };
  for (let section = 0; section < TRUNK_SECTIONS; section++)
    extend('trunk', section === 6 ? 'regulated' : `b${section}`, '', 'trunk', random.uniform(0.5, 1.3));
  while (buses.length < LEAST_BUSES) {
    const from = random.pick(buses);
    const nodes = from.nodes || random.pick(['', '.1', '.2', '.3']);
    for (let section = 0, bus = from.name; section < 3; section++, bus = `b${buses.length}`)
      extend(
        from.onTrunk && section === 0 ? 'tap' : 'lateral',
        bus,
        nodes,
        nodes ? 'one' : 'three',
        random.uniform(0.15, 0.7),
      );
  }
  return [
    ...script,
    'New Transformer.regulator buses=[b6 regulated] kvs=[12.47 12.47] kvas=[10000 10000] XHL=0.3',
    'New RegControl.regulator transformer=regulator winding=2 vreg=123 band=2 ptratio=60',
    'New Capacitor.bank bus1=b10 kV=12.47 kvar=600',
    'New CapControl.bank capacitor=bank element=Line.trunkb10 type=time',
    'New PVSystem.farm bus1=b12 conn=delta kV=12.47 kVA=1000 Pmpp=1000',
    'New Monitor.head element=Line.trunkb1 terminal=1',
  ].join('\n');
}
