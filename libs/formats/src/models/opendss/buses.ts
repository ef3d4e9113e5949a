import type { Phase } from '#domain';
import type { Setting } from './setting.js';

/** Where an element's conductors meet a bus. Node 0 is ground, 1 to 3 are the phases and any other is a neutral. */
export interface Connection {
  bus: string;
  nodes: number[];
}

export function phaseOf(node: number): Phase | undefined {
  return node >= 1 && node <= 3 ? ((node - 1) as Phase) : undefined;
}

/** The buses that elements have named, each in the letter case of its first mention. */
export class BusNames {
  private readonly spellings = new Map<string, string>();

  /** Conductors whose node is not written take 1, 2, 3 for the phases and ground for the rest. */
  connect(setting: Setting, phases: number, conductors = phases): Connection {
    const [written, ...numbers] = setting.text.split('.');
    if (written === '' || numbers.some((number) => !/^\d*$/.test(number)))
      throw setting.error('is not a bus with node numbers');
    const bus = this.spellings.get(written.toLowerCase()) ?? written;
    this.spellings.set(written.toLowerCase(), bus);
    const nodes = Array.from({ length: conductors }, (_, index) => {
      if (numbers[index]) return Number(numbers[index]);
      return index < phases ? index + 1 : 0;
    });
    return { bus, nodes };
  }

  all(): string[] {
    return [...this.spellings.values()];
  }
}
