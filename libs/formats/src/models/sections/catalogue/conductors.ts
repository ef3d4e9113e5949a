import {
  type Conductor,
  DEFAULT_PERMITTIVITY,
  GMR_PER_RADIUS,
  insulationFaradsPerM,
  ringOf,
} from '../../conductors.js';

const INCH_M = 0.0254;
const FOOT_M = 0.3048;
const MILE_M = 1609.344;
const MM2_PER_KCMIL = 0.506707;

/**
 * ACSR by code word: size, diameter in inches, geometric mean radius in feet and ohms a mile at 50 degrees C. These are the
 * values that are commonly tabulated. The steel core keeps them from following from the area. A size alone means its first row.
 */
const ACSR: [word: string, size: string, inches: number, gmrFeet: number, ohmPerMile: number][] = [
  ['turkey', '6', 0.198, 0.00394, 3.98],
  ['swan', '4', 0.25, 0.00437, 2.57],
  ['sparrow', '2', 0.316, 0.00418, 1.69],
  ['robin', '1', 0.355, 0.00418, 1.38],
  ['raven', '1/0', 0.398, 0.00446, 1.12],
  ['quail', '2/0', 0.447, 0.0051, 0.895],
  ['pigeon', '3/0', 0.502, 0.006, 0.723],
  ['penguin', '4/0', 0.563, 0.00814, 0.592],
  ['partridge', '266.8', 0.642, 0.0217, 0.385],
  ['waxwing', '266.8', 0.609, 0.0197, 0.382],
  ['linnet', '336.4', 0.721, 0.0244, 0.306],
  ['merlin', '336.4', 0.684, 0.0222, 0.303],
  ['ibis', '397.5', 0.783, 0.0265, 0.259],
  ['hawk', '477', 0.858, 0.029, 0.216],
  ['pelican', '477', 0.814, 0.0264, 0.214],
  ['dove', '556.5', 0.927, 0.0311, 0.1859],
  ['grosbeak', '636', 0.99, 0.0335, 0.1618],
  ['drake', '795', 1.108, 0.0375, 0.1288],
  ['cardinal', '954', 1.196, 0.0403, 0.1128],
];

/** Other code words, as a size and a material. */
const CODE_WORDS = new Map(
  `rose 4 aac, iris 2 aac, pansy 1 aac, poppy 1/0 aac, aster 2/0 aac, phlox 3/0 aac, oxlip 4/0 aac, daisy 266.8 aac,
  tulip 336.4 aac, canna 397.5 aac, cosmos 477 aac, dahlia 556.5 aac, orchid 636 aac, arbutus 795 aac,
  squirrel 21mm2 acsr, gopher 26mm2 acsr, weasel 32mm2 acsr, ferret 42mm2 acsr, rabbit 53mm2 acsr, mink 63mm2 acsr,
  raccoon 79mm2 acsr, dog 105mm2 acsr, wolf 158mm2 acsr, dingo 159mm2 acsr, lynx 183mm2 acsr, panther 212mm2 acsr`
    .split(/,\s+/)
    .map((entry) => [entry.slice(0, entry.indexOf(' ')), entry.slice(entry.indexOf(' ') + 1)]),
);

/** Resistivity in ohm mm2/m at 50 degrees C, with 2 % for the lay of the strands. */
const RESISTIVITY = { aluminium: 0.0323, alloy: 0.0369, copper: 0.0202 };
const METRIC_SIZES = [10, 16, 25, 35, 50, 70, 95, 120, 150, 185, 240, 300, 400, 630];
/** The XLPE of IEC 60502-2, by the highest system voltage that it serves. */
const INSULATION_MM = [
  [7.2, 2.5],
  [12, 3.4],
  [17.5, 4.5],
  [25, 5.5],
  [Infinity, 8],
];
/** Each of the two semiconducting layers, and the sheath. */
const [SEMICONDUCTOR_M, SHEATH_M] = [0.6e-3, 2.5e-3];

interface Size {
  mm2: number;
  /** As AWG or kcmil, when it is one of those. */
  gauge?: string;
}

/** A bare wire or a one-core cable, from a name such as `4/0 ACSR`, `Raven`, `70 mm2 Cu` or `NA2XS2Y 1x185`. */
export function conductorNamed(name: string, systemKv: number, isMetric: boolean): Conductor | undefined {
  const typed = name.slice(0, 100).normalize('NFKC').toLowerCase().replaceAll('_', ' ');
  const words: string[] = typed.match(/[a-z]+/g) ?? [];
  const text = words.map((word) => CODE_WORDS.get(word)).find(Boolean) ?? typed;
  const isCable = /xlp|epr|urd|cable|\bna?2x|\bug\b|\bj?cn\b|pilc/.test(text);
  const isAcsr = /acsr|al1?\/.*st|\bas\b/.test(text);
  const size = sizeOf(text, isMetric);
  const tabulated =
    ACSR.find(([word]) => words.includes(word)) ??
    ACSR.find(([, gauge]) => isAcsr && size?.gauge && Math.abs(mm2Of(gauge) / size.mm2 - 1) < 0.005);
  if (tabulated)
    return { radiusM: (tabulated[2] * INCH_M) / 2, gmrM: tabulated[3] * FOOT_M, ohmPerM: tabulated[4] / MILE_M };
  const isCopper = /(?<![a-z])(?:cu|copper|hdc|n2x)/.test(text);
  const isAlloy = /aaac|al[2-7]|alloy/.test(text);
  if (!size || !(isCable || isAcsr || isCopper || /aac|(?<![a-z])(?:aa|al|alu\w*)(?![a-z])/.test(text)))
    return undefined;
  // Strands fill three quarters of a wire's circle, and nine tenths of a compacted core. A steel core adds a sixth.
  const radiusM = Math.sqrt((size.mm2 * (isAcsr ? 7 / 6 : 1)) / (isCable ? 0.9 : 0.76) / Math.PI) * 1e-3;
  // The geometric mean radius of 7 strands is 0.726 of their outer radius, and that of 19 strands 0.758.
  const wire = {
    radiusM,
    gmrM: radiusM * (size.mm2 < 60 ? 0.726 : 0.758),
    ohmPerM: RESISTIVITY[isCopper ? 'copper' : isAlloy ? 'alloy' : 'aluminium'] / size.mm2,
  };
  return isCable ? { ...wire, screen: screenOf(wire, size, Number(/([\d.]+) ?kv/.exec(text)?.[1]) || systemKv) } : wire;
}

/** The radius over a cable's sheath. */
export function outerRadiusM({ screen, radiusM }: Conductor): number {
  return screen ? screen.radiusM + SHEATH_M : radiusM;
}

/** Gauge n has a diameter of 0.127 mm x 92^((36 - n)/39), and 1/0 is gauge 0. */
function mm2Of(gauge: string): number {
  const number = gauge.endsWith('/0') ? 1 - Number(gauge[0]) : Number(gauge);
  return number > 14 ? number * MM2_PER_KCMIL : (Math.PI / 4) * (0.127 * 92 ** ((36 - number) / 39)) ** 2;
}

function sizeOf(name: string, isMetric: boolean): Size | undefined {
  // Without the voltage, a German type code, the number of cores and a stranding such as 26/7.
  const text = name
    .replace(/[\d./]+ ?kv|\bna?2x\S*|\b[1-4] ?(?:x|c\b|-(?=[#\d]))|(?<=[a-z] )\(?\d\d?\/[17]\b/g, ' ')
    .replace(/(\d),(?=\d{3})/, '$1');
  const aught = /(?<![\d.])[1-4]\/0(?!\d)/.exec(text)?.[0];
  const written = Number(/(?<![a-z\d.])\d+(?:\.\d+)?|(?<=[a-z]{2})\d{2,}(?:\.\d+)?|(?<=acsr|aac|cu)\d/.exec(text)?.[0]);
  if (!aught && !(written > 0)) return undefined;
  const number = written > 10_000 ? written / 1000 : written;
  const saysGauge = aught !== undefined || /#|awg|kcmil|mcm/.test(text) || number < 10;
  const isInMm2 =
    /mm|al1?\/.*st|\bna?2x/.test(name) || (!saysGauge && (METRIC_SIZES.includes(number) || (isMetric && number < 260)));
  const gauge = aught ?? String(number);
  return isInMm2 && !aught ? { mm2: number } : { mm2: mm2Of(gauge), gauge };
}

/** A metric cable has the usual copper screen of its size. An AWG one has a full concentric neutral, or above 4/0 a third. */
function screenOf(core: Conductor, { mm2, gauge }: Size, kv: number): Conductor['screen'] {
  const innerM = core.radiusM + SEMICONDUCTOR_M;
  const outerM = innerM + (INSULATION_MM.find(([highestKv]) => kv <= highestKv)?.[1] ?? 0) * 1e-3;
  const ohmPerM = gauge
    ? core.ohmPerM * (mm2 > 110 ? 3 : 1)
    : RESISTIVITY.copper / (mm2 < 150 ? 16 : mm2 < 400 ? 25 : 35);
  const [strands, strandRadiusM] = [20, 0.6e-3];
  const ring = ringOf(
    { ohmPerM: ohmPerM * strands, gmrM: GMR_PER_RADIUS * strandRadiusM },
    strands,
    outerM + SEMICONDUCTOR_M + strandRadiusM,
  );
  return { ...ring, faradsPerM: insulationFaradsPerM(innerM, outerM, DEFAULT_PERMITTIVITY) };
}
