import { BusModule } from '@assay/events';
import { Module } from '@nestjs/common';

@Module({ imports: [BusModule.under('/api/v1', ['compliance_admin'])] })
export class AppModule {}
