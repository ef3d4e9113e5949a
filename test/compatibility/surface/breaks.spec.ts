// Each guard fails on a planted break, and passes a harmless change.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import protobuf from 'protobufjs';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { temporaryFolder } from '../../support/temporary.js';
import { declarationsOf } from './declared-types.js';
import { commandNames, metricNames, nameBreaks, protobufNames, routeNames, schemaNames } from './names.js';
import { typeBreaks } from './type-breaks.js';

describe('typeBreaks', () => {
  const released = `
    export interface Options { rateHz: number; label?: string }
    export interface Answer { distanceM: number; basis: 'fit' | 'wave'; parts: Answer[] }
    export type Unused = { at: bigint };
    export declare function locate(options: Options, hint?: string): Answer;
    export declare class Ring { private held; constructor(size: number); push(value: number): void }
    export declare function fill(ring: Ring, each: (answer: Answer) => number): void;`;
  const declared = (source: string) => {
    const path = join(temporaryFolder(), 'index.ts');
    writeFileSync(path, source);
    return declarationsOf({ '.': path }, { strict: true, types: [], lib: ['lib.es5.d.ts'] });
  };
  const breaksOf = (from: string, to: string) => {
    expect(released).toContain(from);
    return typeBreaks(declared(released), declared(released.replace(from, to)));
  };

  it.each([
    ['export type Unused', 'type Unused', '. Unused is gone'],
    ['function locate', 'function place', '. locate is gone'],
    ['at: bigint', 'at: number', '. Unused.at is no longer bigint'],
    ['; label?: string', '', '. locate(argument 1).label is gone'],
    ['label?', 'label', '. locate(argument 1).label is no longer undefined'],
    ['rateHz: number', 'rateHz: number; taps: number', '. locate(argument 1).taps is new and required'],
    ['hint?', 'hint', '. locate(argument 2) is now required'],
    ['distanceM', 'distanceM?', '. locate().distanceM may now be undefined'],
    [" | 'wave'", '', '. locate().basis is no longer "wave"'],
    ['size: number', 'size: number, rateHz: number', '. Ring(argument 2) is now required'],
    ['push(value: number)', 'push(value: string)', '. Ring().push(argument 1) is no longer number'],
    ['=> number', '=> string', '. fill(argument 2)() is no longer number'],
  ])('finds that %j became %j', (from, to, found) => {
    expect(breaksOf(from, to)).toContain(found);
  });

  it.each([
    ['rateHz: number', 'rateHz?: number; taps?: number'],
    ['distanceM: number', 'distanceM: number; outcome: string'],
    ["'wave'", "'wave' | 'meter'"],
    ['hint?: string', 'hint?: string | number, more?: boolean'],
    ['private held;', 'private kept; clear(): void;'],
    ['export interface Options', 'export type Options = Settings; export interface Settings'],
  ])('allows that %j becomes %j', (from, to) => {
    expect(breaksOf(from, to)).toEqual([]);
  });
});

describe('nameBreaks', () => {
  it('finds a flag that is gone or newly required', () => {
    const old = commandNames(new Command('f').option('--json').option('--feeder <model>'));
    const now = commandNames(new Command('f').option('--new').requiredOption('--feeder <model>'));
    expect(nameBreaks(old, now)).toEqual(['gone: f --json', 'new: f requires --feeder']);
  });

  it('finds a setting that is retyped or newly required, but lets a new section require what it likes', () => {
    const settings = (shape: z.ZodRawShape) => schemaNames(z.toJSONSchema(z.object(shape)), 'c', {}, true);
    const now = settings({ port: z.string(), host: z.string(), scada: z.object({ url: z.string() }).optional() });
    expect(nameBreaks(settings({ port: z.number() }), now)).toEqual(['gone: c.port: number', 'new: c requires host']);
  });

  it.each(['double a = 2;', 'float a = 1;', 'repeated double a = 1;', 'double b = 1;'])('finds the field %s', (now) => {
    const fields = (field: string) => protobufNames(protobuf.parse(`syntax = "proto3"; message M {${field}}`).root);
    expect(nameBreaks(fields('double a = 1;'), fields(now))).toEqual(['gone: .M double a = 1']);
  });

  it("finds a field that left a route's answer", () => {
    const routes = (properties: object) => {
      const content = { 'application/json': { schema: { $ref: '#/Event' } } };
      return routeNames({ paths: { '/e': { get: { responses: { 200: { content } } } } }, Event: { properties } });
    };
    expect(nameBreaks(routes({ id: { type: 'string' } }), routes({}))).toEqual(['gone: GET /e 200.id: string']);
  });

  it('finds a metric of another type', () => {
    const [old, now] = ['counter', 'gauge'].map((type) => metricNames(`# TYPE faultline_a ${type}\nfaultline_a 1\n`));
    expect(nameBreaks(old, now)).toEqual(['gone: faultline_a counter']);
  });
});
