import { Inject, Module, type OnApplicationShutdown } from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import type { Config } from '#config';
import { CONFIG, TimeSeriesModule } from '#runtime';
import { Database } from '#storage';
import { AlertBook } from './alerts/alert-book.js';
import { AlertsController } from './alerts/alerts.controller.js';
import { Dispatcher } from './alerts/dispatcher.js';
import { Outbox } from './alerts/outbox.js';
import { OpenApiController } from './api/openapi.controller.js';
import { Analyst } from './calibration/analyst.js';
import { CalibrationController } from './calibration/calibration.controller.js';
import { Calibrations } from './calibration/calibrations.js';
import { Confirmations } from './calibration/confirmations.js';
import { Learner } from './calibration/learner.js';
import { Relocator } from './calibration/relocator.js';
import { EventSearch } from './events/event-search.js';
import { EventStore } from './events/event-store.js';
import { EventViews } from './events/event-views.js';
import { EventsController } from './events/events.controller.js';
import { Incidents } from './events/incidents.js';
import { EvidenceController } from './evidence/evidence.controller.js';
import { ExportsController } from './exports/exports.controller.js';
import { FeedersController } from './fleet/feeders.controller.js';
import { MonitorWatch } from './fleet/monitor-watch.js';
import { ChangeFeed } from './live/change-feed.js';
import { StreamController } from './live/stream.controller.js';
import { PageController } from './page/page.controller.js';
import { PublicUrl } from './page/public-url.js';
import { SessionController } from './session/session.controller.js';
import { Sessions } from './session/sessions.js';
import { SpotBook } from './spots/spot-book.js';
import { SpotsController } from './spots/spots.controller.js';
import { StrikeStore } from './spots/strike-store.js';
import { Chores } from './store/chores.js';
import { openStore } from './store/open-store.js';
import { Retention } from './store/retention.js';
import { TrendWatch } from './trends/trend-watch.js';
import { TrendsController } from './trends/trends.controller.js';
import { UploadsController } from './uploads/uploads.controller.js';
import { ActionStore } from './work/action-store.js';
import { ActionsController } from './work/actions.controller.js';
import { AuditController } from './work/audit.controller.js';
import { AuditLog } from './work/audit-log.js';

@Module({
  imports: [DiscoveryModule, TimeSeriesModule],
  controllers: [
    EventsController,
    EvidenceController,
    ActionsController,
    ExportsController,
    FeedersController,
    TrendsController,
    SpotsController,
    CalibrationController,
    UploadsController,
    AlertsController,
    AuditController,
    StreamController,
    SessionController,
    OpenApiController,
    PageController,
  ],
  providers: [
    { provide: Database, inject: [CONFIG], useFactory: (config: Config) => openStore(config.data) },
    Chores,
    Retention,
    ChangeFeed,
    EventStore,
    EventSearch,
    EventViews,
    Incidents,
    ActionStore,
    AuditLog,
    MonitorWatch,
    AlertBook,
    Outbox,
    Dispatcher,
    PublicUrl,
    Sessions,
    StrikeStore,
    SpotBook,
    TrendWatch,
    Calibrations,
    Confirmations,
    Analyst,
    Learner,
    Relocator,
  ],
})
export class ConsoleModule implements OnApplicationShutdown {
  constructor(@Inject(Database) private readonly database: Database) {}

  onApplicationShutdown(): void {
    this.database.close();
  }
}
