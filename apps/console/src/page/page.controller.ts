import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { Controller, Get, NotFoundException, Param, Res } from '@nestjs/common';
import type { Response } from 'express';
import { Allow, Describe } from '#runtime';

const root = join(dirname(createRequire(import.meta.url).resolve('faultline/package.json')), 'dist/apps/console/web');

/** The page holds no data, and has to load before anyone can sign in. Its views are named after the `#`. */
@Controller()
@Allow('anyone')
export class PageController {
  @Get()
  @Describe({ summary: 'The web console', response: 'text/html' })
  page(@Res() response: Response): void {
    if (!existsSync(join(root, 'index.html'))) throw new NotFoundException('The page is not built: npm run build');
    response.sendFile('index.html', { root, headers: { 'Cache-Control': 'no-cache' } });
  }

  @Get('assets/:file')
  @Describe({ summary: "The web console's scripts and styles", response: '*/*' })
  asset(@Param('file') file: string, @Res() response: Response): void {
    const folder = join(root, 'assets');
    if (!/^\w[\w.-]*$/.test(file) || !existsSync(join(folder, file))) throw new NotFoundException('No such file');
    response.sendFile(file, { root: folder, immutable: true, maxAge: '1y' });
  }
}
