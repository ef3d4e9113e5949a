// Flags, routes, settings, metrics and protobuf fields, each as one line of text that must stay.
import protobuf from 'protobufjs';

/** Parts a line that demands something of a user from the thing that demands it. */
const REQUIRES = ' requires ';

/** Lines that are gone, and new demands by things that the release already had. */
export function nameBreaks(old: readonly string[], now: readonly string[]): string[] {
  const [olds, nows] = [new Set(old), new Set(now)];
  const isNewDemand = (line: string) => line.includes(REQUIRES) && !olds.has(line) && olds.has(line.split(REQUIRES)[0]);
  return [
    ...old.filter((line) => !line.includes(REQUIRES) && !nows.has(line)).map((line) => `gone: ${line}`),
    ...now.filter(isNewDemand).map((line) => `new: ${line}`),
  ];
}

/** Takes a command of commander. */
export function commandNames(command: any, parent = ''): string[] {
  const path = `${parent} ${command.name()}`.trim();
  const flags = command.options.flatMap((option: any) => [
    ...[option.long, option.short].filter(Boolean).map((flag) => `${path} ${flag}${option.required ? ' VALUE' : ''}`),
    ...(option.argChoices ?? []).map((choice: string) => `${path} ${option.long} ${choice}`),
    ...(option.mandatory ? [path + REQUIRES + option.long] : []),
  ]);
  const args = command.registeredArguments.flatMap((argument: any, at: number) => [
    `${path} argument ${at + 1}${argument.variadic ? '...' : ''}`,
    ...(argument.required ? [`${path}${REQUIRES}argument ${at + 1}`] : []),
  ]);
  return [path, ...flags, ...args, ...command.commands.flatMap((child: any) => commandNames(child, path))];
}

/** Every field of a JSON Schema with its types and choices. An input also lists the fields that it requires. */
export function schemaNames(schema: any, path: string, root: any, isInput: boolean, refs: string[] = []): string[] {
  if (typeof schema !== 'object' || refs.includes(schema.$ref)) return [];
  if (schema.$ref) {
    const target = schema.$ref.split('/').reduce((node: any, key: string) => (key === '#' ? root : node[key]), root);
    return schemaNames(target, path, root, isInput, [...refs, schema.$ref]);
  }
  const below = (child: any, step: string, demands = isInput) => schemaNames(child, path + step, root, demands, refs);
  const choices: unknown[] = schema.enum ?? ('const' in schema ? [schema.const] : []);
  const types: string[] = [schema.type ?? []].flat();
  return [
    ...(isInput && schema.properties ? [path] : []),
    ...types.map((type) => `${path}: ${type}`),
    ...choices.map((choice) => `${path} = ${JSON.stringify(choice)}`),
    ...(isInput ? (schema.required ?? []) : []).map((name: string) => path + REQUIRES + name),
    ...Object.entries(schema.properties ?? {}).flatMap(([name, child]) => below(child, `.${name}`)),
    ...[schema.items ?? [], schema.prefixItems ?? []].flat().flatMap((child) => below(child, '[]')),
    ...below(schema.additionalProperties, '.*'),
    ...(schema.allOf ?? []).flatMap((child: any) => below(child, '')),
    // What a new alternative requires is no demand on those who use the old ones.
    ...(schema.anyOf ?? schema.oneOf ?? []).flatMap((child: any) => below(child, '', false)),
  ];
}

export function routeNames(openApi: any): string[] {
  const contentNames = (holder: any, path: string, isInput: boolean) =>
    Object.entries<any>(holder?.content ?? {}).flatMap(([media, { schema }]) => [
      `${path} ${media}`,
      ...schemaNames(schema, path, openApi, isInput),
    ]);
  return Object.entries<any>(openApi.paths).flatMap(([path, operations]) =>
    Object.entries<any>(operations).flatMap(([method, operation]) => {
      const route = `${method.toUpperCase()} ${path.replace(/\{\w+\}/g, '{}')}`;
      const query: any[] = (operation.parameters ?? []).filter((parameter: any) => parameter.in === 'query');
      return [
        route,
        `${route} role ${operation['x-role']}`,
        ...query.flatMap(({ name, schema }) => [
          `${route} ?${name}`,
          ...schemaNames(schema, `${route} ?${name}`, openApi, true),
        ]),
        ...query.filter(({ required }) => required).map(({ name }) => `${route}${REQUIRES}?${name}`),
        ...contentNames(operation.requestBody, `${route} body`, true),
        ...Object.entries(operation.responses)
          .filter(([status]) => status.startsWith('2'))
          .flatMap(([status, response]) => [
            `${route} ${status}`,
            ...contentNames(response, `${route} ${status}`, false),
          ]),
      ];
    }),
  );
}

export function metricNames(exposition: string): string[] {
  return [...exposition.matchAll(/^# TYPE (faultline_.*)$/gm)].map(([, nameAndType]) => nameAndType);
}

export function protobufNames(node: protobuf.ReflectionObject): string[] {
  if (node instanceof protobuf.Enum) {
    return Object.entries(node.values).map(([name, number]) => `${node.fullName} ${name} = ${number}`);
  }
  const fields = (node instanceof protobuf.Type ? node.fieldsArray : []).map((field) => {
    const type = field instanceof protobuf.MapField ? `map<${field.keyType}, ${field.type}>` : field.type;
    const label = field.repeated ? 'repeated ' : field.partOf ? 'optional ' : '';
    return `${node.fullName} ${label}${type} ${field.name} = ${field.id}`;
  });
  return [...fields, ...(node instanceof protobuf.Namespace ? node.nestedArray : []).flatMap(protobufNames)];
}
