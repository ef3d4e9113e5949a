/** A quantity moves by `slope` for each unit of a parameter. */
export interface Term {
  parameter: number;
  slope: number;
}

/** A number that is `base` plus the shift of its terms. */
export interface Factor {
  base: number;
  terms: Term[];
}

/** One thing that the model may have wrong. Its unit is `sigma`, so its prior has mean 0 and standard deviation 1. */
export interface Parameter {
  name: string;
  sigma: number;
}

export class Parameters {
  readonly list: Parameter[] = [];
  private readonly indices = new Map<string, number>();

  /**
   * Terms of one name move together, each by `scale` times the parameter's error.
   * A quantity that is known exactly gets none.
   */
  term(name: string, sigma: number, scale = 1): Term[] {
    if (sigma * scale === 0) return [];
    const parameter = this.indices.get(name) ?? this.list.push({ name, sigma }) - 1;
    this.indices.set(name, parameter);
    return [{ parameter, slope: sigma * scale }];
  }
}

export function shiftOf(terms: readonly Term[], values: Float64Array): number {
  let shift = 0;
  for (const { parameter, slope } of terms) shift += slope * values[parameter];
  return shift;
}

export function productOf(factors: readonly Factor[], values: Float64Array): number {
  let product = 1;
  for (const { base, terms } of factors) product *= base + shiftOf(terms, values);
  return product;
}

/** The derivatives of `productOf`, by the product rule. A parameter may appear more than once. */
export function productSlopes(factors: readonly Factor[], values: Float64Array): Term[] {
  if (factors.length === 1) return factors[0].terms;
  return factors.flatMap(({ terms }, index) => {
    const others = productOf(factors.toSpliced(index, 1), values);
    return terms.map(({ parameter, slope }) => ({ parameter, slope: slope * others }));
  });
}
