import { Module } from '@nestjs/common';
import { PageController } from './page.controller.js';
import { PublicUrl } from './public-url.js';

/** The web page, and the address at which people reach it. */
@Module({ controllers: [PageController], providers: [PublicUrl], exports: [PublicUrl] })
export class PageModule {}
