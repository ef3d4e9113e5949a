import { expect, it } from 'vitest';
import { accessSchema } from '#config';
import { isCrossSite, isKnownHost, isLoopback } from './request-origin.js';

const proxied = { publicUrl: 'https://faults.example/console' };

it('knows loopback by address, and not by a name that looks like one', () => {
  expect(['localhost', '127.8.0.1', '::1', '[::1]'].filter((host) => !isLoopback(host))).toEqual([]);
  expect(['0.0.0.0', '::', '192.0.2.1', '127.0.0.1.example', 'localhost.example', ''].filter(isLoopback)).toEqual([]);
});

it.each([
  ['127.0.0.1', {}, 'LOCALHOST:8080', true],
  ['127.0.0.1', {}, '[::1]:8080', true],
  ['127.0.0.1', {}, 'other.example:8080', false],
  ['127.0.0.1', {}, undefined, false],
  ['127.0.0.1', proxied, 'faults.example', true],
  ['127.0.0.1', { allowedHosts: ['Wall.example'] }, 'wall.example:80', true],
  ['0.0.0.0', {}, 'other.example', true],
  ['0.0.0.0', { allowedHosts: ['wall.example'] }, 'other.example', false],
  ['0.0.0.0', { allowedHosts: ['wall.example'] }, '192.0.2.1:8080', true],
])('listening on %s with %j, takes the Host %s: %s', (listenHost, settings, host, known) => {
  expect(isKnownHost({ headers: { host } } as any, accessSchema.parse(settings), listenHost)).toBe(known);
});

it.each([
  ['POST', {}, false],
  ['POST', { origin: 'http://localhost:8080' }, false],
  ['POST', { origin: 'https://faults.example' }, false],
  ['POST', { origin: 'http://localhost:3000' }, true],
  ['POST', { origin: 'null' }, true],
  ['POST', { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' }, true],
  ['GET', { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' }, false],
  ['GET', { 'sec-fetch-site': 'same-site', 'sec-fetch-dest': 'script' }, true],
])('takes %s with %j as cross-site: %s', (method, headers, crossSite) => {
  const request: any = { method, headers: { host: 'localhost:8080', ...headers } };
  expect(isCrossSite(request, accessSchema.parse(proxied))).toBe(crossSite);
});
