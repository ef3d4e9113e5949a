// SEL event reports as the instruction manuals lay them out, with waves whose phasors are known.

export interface SelParts {
  samplesPerCycle?: number;
  cycles?: number;
  /** The first row of the fault, which is the trigger's too. */
  triggerRow?: number;
  settings?: string;
}

export const SEL_HZ = 59.98;
export const FAULT_A = 2000;

/** IA, IB, IC, IN, IG in amperes and VA, VB, VC in kV, each sample divided by √2. IN is not connected. */
export function selRows({ samplesPerCycle = 4, cycles = 8, triggerRow = 4 * samplesPerCycle }: SelParts): number[][] {
  return Array.from({ length: cycles * samplesPerCycle }, (_, row) => {
    const wave = (rms: number, lagDeg: number): number =>
      rms * Math.cos((2 * Math.PI * row) / samplesPerCycle + 0.3 - (lagDeg * Math.PI) / 180);
    const faulted = row >= triggerRow;
    const amps = [faulted ? wave(FAULT_A, 70) : wave(200, 20), wave(200, 140), wave(200, 260)];
    const volts = [wave(faulted ? 4 : 7.2, 0), wave(7.2, 120), wave(7.2, 240)];
    return [...[...amps, 0, amps[0] + amps[1] + amps[2]].map(Math.round), ...volts.map((kv) => Number(kv.toFixed(3)))];
  });
}

export function withChecksum(row: string): string {
  const sum = Array.from(`${row},`).reduce((total, letter) => total + letter.charCodeAt(0), 0) % 0x10000;
  return `${row},"${sum.toString(16).toUpperCase().padStart(4, '0')}"`;
}

/** The relay trips a cycle after the trigger, and locks out in the last row. */
export function cevText(parts: SelParts = {}): string {
  const { samplesPerCycle = 4, cycles = 8, triggerRow = 4 * samplesPerCycle } = parts;
  const rows = selRows(parts).map((values, row, { length }) => {
    const bits = (row >= triggerRow ? 0x80 : 0) + (row >= triggerRow + samplesPerCycle ? 0x10 : 0) + 2;
    const hex = (bits + Number(row === length - 1)).toString(16).toUpperCase().padStart(2, '0');
    return `${values.join()},${SEL_HZ},${row === triggerRow ? '>' : ''},"${hex}"`;
  });
  const lines = [
    '"FID"',
    '"FID=SEL-351-5-R000-V0-Z000000-D20200101"',
    '"MONTH","DAY","YEAR","HOUR","MIN","SEC","MSEC"',
    '3,4,2026,9,51,40,588',
    '"FREQ","SAM/CYC_A","SAM/CYC_D","NUM_OF_CYC","EVENT","LOCATION","SHOT","TARGETS","IA","IB","IC","IN","IG"',
    `${SEL_HZ},${samplesPerCycle},${samplesPerCycle},${cycles},"AG T",2.85,2,"INST 50",${FAULT_A},200,200,0,1878`,
    '"IA","IB","IC","IN","IG","VA(kV)","VB(kV)","VC(kV)","FREQ","TRIG","51P 51G 50P1 TRIP CLOSE 50G1 52A 79LO"',
    ...rows,
    '"SETTINGS"',
  ];
  const settings = parts.settings ?? 'RID   =FEEDER 1          TID   =HILL SUB\r\nCTR   = 120    PTR   = 60.00';
  return `${lines.map(withChecksum).join('\r\n')}\r\n"\r\n${settings}\r\n","0000"\r\n`;
}

export function eveText(parts: SelParts = {}): string {
  const { samplesPerCycle = 4, triggerRow = 4 * samplesPerCycle, settings = 'CTR   = 120' } = parts;
  const inCycles = (rows: string[]): string[] =>
    rows.flatMap((text, row) => (row % samplesPerCycle === 0 ? [`[${row / samplesPerCycle + 1}]`, text] : [text]));
  const values = selRows(parts);
  const analog = values.map((cells, row) => {
    const shown = cells.map((value, column) => value.toFixed(column < 5 ? 0 : 3).padStart(column < 5 ? 5 : 7));
    return `${shown.join('')}  24 ${SEL_HZ}${row === triggerRow ? '>' : ' '}.... b..`;
  });
  const elements = values.map(
    (_, row) => `${row >= triggerRow ? 'p..p' : '....'} ${row === values.length - 1 ? 'L' : 'C'}.2`,
  );
  return [
    '=>>EVE',
    '',
    'FEEDER 1                       Date: 03/04/26    Time: 09:51:40.588',
    'HILL SUB',
    '',
    'FID=SEL-351-5-R000-V0-Z000000-D20200101     CID=0000',
    '                                                         Out  In',
    '   Currents (Amps Pri)       Voltages (kV Pri)           1357 135',
    '   IA   IB   IC   IN   IG     VA     VB     VC Vdc  Freq 246A 246',
    ...inCycles(analog),
    '',
    'Protection and Control Elements',
    ' 51   TS',
    '      ih',
    '     7mo',
    'ABCG 9et',
    ...inCycles(elements),
    '',
    `Event: AG T   Location:    2.85  Shot: 2  Frequency: ${SEL_HZ}`,
    'Targets: INST 50',
    `Currents (A Pri), ABCNGQ:  ${FAULT_A}   200   200     0  1878  1878`,
    '',
    settings,
    '=>>',
  ].join('\r\n');
}
