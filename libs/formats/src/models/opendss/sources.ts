import { groupBy } from '#domain';
import type { Source } from '#network';
import { abs, type Complex, complex, scale } from '#numerics';
import { MIN_OHM } from '../sequence.js';
import type { ModelWarnings } from '../warnings.js';
import { phaseOf } from './buses.js';
import type { Element } from './circuit.js';
import type { BuildContext } from './context.js';
import { Setting } from './setting.js';

const IMPEDANCE_PROPERTIES = 'mvasc3 mvasc1 isc3 isc1 r1 x1 r0 x0 z1 z0 puz1 puz0 z2 puz2'.split(' ');
const DEFAULT_KV = 115;
const DEFAULT_MVA = [2000, 2100];
/** What OpenDSS derives from its default short-circuit powers, and keeps for any of the four that is not given. */
const DEFAULT_OHM = { r1: 1.6038, x1: 6.4151, r0: 1.796, x0: 5.3881 };

export function readSource(
  element: Element,
  { buses, warnings }: BuildContext,
): { source: Source; nominalVolts: number } {
  const count = element.last('phases')?.count(3) ?? 3;
  const { bus, nodes } = buses.connect(element.last('bus1') ?? new Setting('bus1', 'sourcebus', element.place), count);
  const phases = nodes.flatMap((node) => phaseOf(node) ?? []);
  if (new Set(phases).size < count) throw element.error('must connect to different phases, on nodes 1 to 3');
  if (/\.[1-9]|^[^.]*$/.test(element.last('bus2')?.text ?? '.0'))
    warnings.add(element.label, 'bus2 is ignored; the source is earthed');
  if (/^[nz]/i.test(element.last('sequence')?.text ?? ''))
    warnings.add(element.label, 'taken to be of positive sequence');
  if (!element.last(...IMPEDANCE_PROPERTIES))
    warnings.add(
      element.label,
      "no impedance or fault level is given, so OpenDSS's 2000 MVA is assumed; locating from currents or sags alone needs the true one",
    );
  const baseKv = element.last('basekv')?.positive() ?? DEFAULT_KV;
  const nominalVolts = (baseKv * 1e3) / (count === 1 ? 1 : 2 * Math.sin(Math.PI / count));
  const [positiveOhm, zeroOhm, negativeOhm] = sequenceImpedances(element, baseKv, count, warnings).map((ohm) =>
    abs(ohm) < MIN_OHM ? complex(0, MIN_OHM) : ohm,
  );
  const source = {
    name: element.name,
    bus,
    phases,
    volts: nominalVolts * (element.last('pu')?.number() ?? 1),
    angleRad: ((element.last('angle')?.number() ?? 0) * Math.PI) / 180,
    positiveOhm,
    zeroOhm: count === 1 ? positiveOhm : zeroOhm,
    ...(negativeOhm && { negativeOhm }),
  };
  return { source, nominalVolts };
}

/** The kind of property that was set last decides how the impedance is given. */
function sequenceImpedances(element: Element, baseKv: number, phases: number, warnings: ModelWarnings): Complex[] {
  const given = element.last(...IMPEDANCE_PROPERTIES);
  if (given && !given.property.includes('sc')) {
    const baseOhm = baseKv ** 2 / (element.last('basemva')?.positive() ?? 100);
    const whole = (sequence: string): Complex | undefined => {
      const setting = element.last(`z${sequence}`, `puz${sequence}`);
      return setting && scale(setting.complex(), setting.property.startsWith('pu') ? baseOhm : 1);
    };
    const part = (name: keyof typeof DEFAULT_OHM, fallback?: number): number =>
      element.last(name)?.number() ?? fallback ?? DEFAULT_OHM[name];
    const [positive, zero] = [whole('1'), whole('0') ?? whole('1')];
    return [
      complex(part('r1', positive?.re), part('x1', positive?.im)),
      complex(part('r0', zero?.re), part('x0', zero?.im)),
      ...[whole('2') ?? []].flat(),
    ];
  }
  const [threePhaseMva, onePhaseMva] = shortCircuitMva(element, phases, warnings);
  const [x1r1, x0r0] = [element.last('x1r1')?.number() ?? 4, element.last('x0r0')?.number() ?? 3];
  const r1 = baseKv ** 2 / threePhaseMva / Math.hypot(1, x1r1);
  const x1 = r1 * x1r1;
  // |2 Z1 + Z0| = 3 kV^2 / MVAsc1 is a quadratic in R0.
  const loopOhm = (3 * baseKv ** 2) / onePhaseMva;
  const [a, b, c] = [1 + x0r0 ** 2, 4 * (r1 + x1 * x0r0), 4 * (r1 ** 2 + x1 ** 2) - loopOhm ** 2];
  if (c > 0 && phases > 1) {
    const cause =
      'its one-phase short-circuit level is over 1.5 times its three-phase level, which gives it a negative Z0, as in OpenDSS; give both levels';
    if (b * b < 4 * a * c)
      throw element.error(
        'has a one-phase short-circuit level far over its three-phase level; give both MVAsc3 and MVAsc1',
      );
    warnings.add(element.label, cause, 'large');
  }
  const r0 = (-b + Math.sqrt(b * b - 4 * a * c)) / (2 * a);
  return [complex(r1, x1), complex(r0, r0 * x0r0)];
}

/**
 * The three-phase and one-phase levels. OpenDSS keeps each as a power and as a current. After every command it derives one
 * pair from the other, whichever was set last, so a level that is not given is a default power or a default current.
 */
function shortCircuitMva(element: Element, phases: number, warnings: ModelWarnings): number[] {
  let kv = DEFAULT_KV;
  const mvaPerAmp = (): number => ((phases === 1 && kv !== DEFAULT_KV ? 1 : Math.sqrt(3)) * kv) / 1e3;
  const levels = { mvasc: [...DEFAULT_MVA], isc: DEFAULT_MVA.map((mva) => mva / mvaPerAmp()) };
  let held: keyof typeof levels = 'mvasc';
  for (const command of groupBy(element.settings, ({ place }) => place).values()) {
    const kinds = new Set<string>();
    for (const setting of command) {
      if (setting.property === 'basekv') kv = setting.positive();
      if (!/^(?:mva|i)sc[13]$/.test(setting.property)) continue;
      held = setting.property.startsWith('i') ? 'isc' : 'mvasc';
      levels[held][Number(setting.property.endsWith('1'))] = setting.positive();
      kinds.add(held);
    }
    if (kinds.size > 1)
      warnings.add(
        element.label,
        'one command gives both MVAsc and Isc, and only the later kind counts, as in OpenDSS',
      );
    if (held === 'isc') levels.mvasc = levels.isc.map((amps) => amps * mvaPerAmp());
    else levels.isc = levels.mvasc.map((mva) => mva / mvaPerAmp());
  }
  if (!element.last('mvasc3', 'isc3') !== !element.last('mvasc1', 'isc1'))
    warnings.add(
      element.label,
      "only one of its two fault levels is given, so OpenDSS's default is assumed for the other",
    );
  return levels.mvasc;
}
