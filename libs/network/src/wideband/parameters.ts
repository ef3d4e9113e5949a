/** A quantity that moves by `deviation` for each unit of a parameter. */
export interface Term {
  parameter: number;
  deviation: number;
}

/** What the model may have wrong. Each parameter is scaled so that its prior has mean 0 and standard deviation 1. */
export class Parameters {
  private readonly indices = new Map<string, number>();

  get count(): number {
    return this.indices.size;
  }

  /** Terms of one name move together. A quantity that is known exactly gets none. */
  term(name: string, deviation: number): Term[] {
    if (deviation === 0) return [];
    const parameter = this.indices.get(name) ?? this.indices.size;
    this.indices.set(name, parameter);
    return [{ parameter, deviation }];
  }
}

export function shiftOf(terms: readonly Term[], values: Float64Array): number {
  let shift = 0;
  for (const { parameter, deviation } of terms) shift += deviation * values[parameter];
  return shift;
}
