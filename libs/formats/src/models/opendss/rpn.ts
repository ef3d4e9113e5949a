const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const DEGREE = Math.PI / 180;

const UNARY = new Map<string, (x: number) => number>([
  ['sqr', (x) => x * x],
  ['sqrt', Math.sqrt],
  ['inv', (x) => 1 / x],
  ['ln', Math.log],
  ['exp', Math.exp],
  ['log10', Math.log10],
  ['sin', (x) => Math.sin(x * DEGREE)],
  ['cos', (x) => Math.cos(x * DEGREE)],
  ['tan', (x) => Math.tan(x * DEGREE)],
  ['asin', (x) => Math.asin(x) / DEGREE],
  ['acos', (x) => Math.acos(x) / DEGREE],
  ['atan', (x) => Math.atan(x) / DEGREE],
]);

const BINARY = new Map<string, (y: number, x: number) => number>([
  ['+', (y, x) => y + x],
  ['-', (y, x) => y - x],
  ['*', (y, x) => y * x],
  ['/', (y, x) => y / x],
  ['^', (y, x) => y ** x],
  ['atan2', (y, x) => Math.atan2(y, x) / DEGREE],
]);

/** A decimal number or an expression in reverse Polish notation. NaN when it is neither. */
export function evaluateNumber(text: string): number {
  if (DECIMAL.test(text)) return Number(text);
  const stack: number[] = [];
  const pop = (): number => stack.pop() ?? NaN;
  for (const word of text.toLowerCase().split(/[\s,]+/)) {
    const [unary, binary] = [UNARY.get(word), BINARY.get(word)];
    if (DECIMAL.test(word)) stack.push(Number(word));
    else if (word === 'pi') stack.push(Math.PI);
    else if (word === 'swap') stack.push(pop(), pop());
    else if (unary) stack.push(unary(pop()));
    else if (binary) {
      const x = pop();
      stack.push(binary(pop(), x));
    } else return NaN;
  }
  return stack.length === 1 ? stack[0] : NaN;
}
