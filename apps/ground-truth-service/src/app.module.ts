import { BusModule } from '@assay/events';
import { Module } from '@nestjs/common';

@Module({ imports: [BusModule.under('/v1', ['admin'])] })
export class AppModule {}
