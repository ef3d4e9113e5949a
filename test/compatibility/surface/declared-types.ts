// Describes the types that a package declares as a graph of plain data, which can be stored and compared.
import ts from 'typescript';

/** A primitive or a literal as TypeScript writes it, or a position in `Declarations.shapes`. */
export type TypeRef = string | number;

export interface Signature {
  parameters: TypeRef[];
  required: number;
  returns: TypeRef;
}

export interface Shape {
  name?: string;
  union?: TypeRef[];
  /** A type of the language or of another package, such as `Map`, with its type arguments. */
  foreign?: string;
  args?: TypeRef[];
  members?: Record<string, TypeRef>;
  optional?: string[];
  index?: TypeRef;
  calls?: Signature[];
  constructs?: Signature[];
  /** It has private members, so a program cannot make one of its own. */
  sealed?: true;
}

export interface Declarations {
  /** By entry and name, as in `./domain deriveId`. */
  values: Record<string, TypeRef>;
  types: Record<string, TypeRef>;
  shapes: Shape[];
}

const isForeign = (symbol?: ts.Symbol) =>
  symbol?.declarations?.every((node) => node.getSourceFile().fileName.includes('/node_modules/')) ?? false;

const isPrivate = ({ valueDeclaration: node, name }: ts.Symbol) =>
  name.startsWith('#') ||
  (node !== undefined && (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier) !== 0);

const unlessEmpty = <T>(items: T[]) => (items.length > 0 ? items : undefined);

class Describer {
  readonly shapes: Shape[] = [];
  private readonly positions = new Map<ts.Type, number>();

  constructor(private readonly checker: ts.TypeChecker) {}

  ref(type: ts.Type): TypeRef {
    if (type.flags & ts.TypeFlags.InstantiableNonPrimitive) return 'any';
    if (!(type.flags & ts.TypeFlags.StructuredType)) return this.checker.typeToString(type);
    let position = this.positions.get(type);
    if (position === undefined) {
      position = this.shapes.push({}) - 1;
      this.positions.set(type, position);
      this.shapes[position] = this.shape(type);
    }
    return position;
  }

  private shape(type: ts.Type): Shape {
    const { checker } = this;
    if (type.isUnion()) return { union: type.types.map((member) => this.ref(member)) };
    const args = () => checker.getTypeArguments(type as ts.TypeReference).map((arg) => this.ref(arg));
    if (checker.isTupleType(type)) {
      // A constant list of names may grow, which a pair of numbers may not.
      const isList = args().every((arg) => String(arg).startsWith('"'));
      return isList
        ? { foreign: 'ReadonlyArray', args: [this.shapes.push({ union: args() }) - 1] }
        : { foreign: `tuple of ${args().length}`, args: args() };
    }
    // A namespace is named by the absolute path of its file.
    const name = type.aliasSymbol?.name ?? type.getSymbol()?.name.replace(/^(__|").*/, '');
    const isNamed = (type.getSymbol()?.flags ?? 0) & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface);
    if (isNamed && isForeign(type.getSymbol()) && type.getCallSignatures().length === 0) {
      return { foreign: type.symbol.name, args: 'target' in type ? args() : [] };
    }
    const all = checker.getPropertiesOfType(type);
    const own = all.filter(
      (member) => !isPrivate(member) && !isForeign(member) && !/^(__@|prototype$)/.test(member.name),
    );
    const index = type.getStringIndexType() ?? type.getNumberIndexType();
    return {
      name: name || undefined,
      members: Object.fromEntries(own.map((member) => [member.name, this.ref(checker.getTypeOfSymbol(member))])),
      optional: unlessEmpty(own.filter(({ flags }) => flags & ts.SymbolFlags.Optional).map((member) => member.name)),
      index: index && this.ref(index),
      calls: unlessEmpty(type.getCallSignatures().map((signature) => this.signature(signature))),
      constructs: unlessEmpty(type.getConstructSignatures().map((signature) => this.signature(signature))),
      sealed: all.some(isPrivate) || undefined,
    };
  }

  private signature(signature: ts.Signature): Signature {
    const isRequired = ({ valueDeclaration: node }: ts.Symbol) =>
      !(node && ts.isParameter(node) && (node.dotDotDotToken || this.checker.isOptionalParameter(node)));
    return {
      parameters: signature.parameters.map((_, position) => this.ref(signature.getTypeParameterAtPosition(position))),
      required: signature.parameters.filter(isRequired).length,
      returns: this.ref(signature.getReturnType()),
    };
  }
}

/** What these source files export. `entries` gives each file by the name that a program imports. */
export function declarationsOf(entries: Record<string, string>, options: ts.CompilerOptions): Declarations {
  const program = ts.createProgram(Object.values(entries), options);
  const checker = program.getTypeChecker();
  const describer = new Describer(checker);
  const declarations: Declarations = { values: {}, types: {}, shapes: describer.shapes };
  for (const [entry, path] of Object.entries(entries)) {
    const module = checker.getSymbolAtLocation(program.getSourceFile(path)!)!;
    for (const exported of checker.getExportsOfModule(module)) {
      const key = `${entry} ${exported.name}`;
      const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      if (symbol.flags & ts.SymbolFlags.Type) {
        declarations.types[key] = describer.ref(checker.getDeclaredTypeOfSymbol(symbol));
      }
      if (symbol.flags & ts.SymbolFlags.Value && !exported.declarations?.some(ts.isTypeOnlyExportDeclaration)) {
        declarations.values[key] = describer.ref(checker.getBaseTypeOfLiteralType(checker.getTypeOfSymbol(symbol)));
      }
    }
  }
  return declarations;
}
